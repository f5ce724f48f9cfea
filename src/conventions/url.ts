import { decodePath, encodePath, joinPath } from "./paths.ts";

/** A Subversion URL, split so that two spellings of one place compare equal. */
export interface SvnUrl {
  /** Scheme, host and port, without a user name. */
  server: string;
  /** Decoded. A `..` in it is kept, for the caller to refuse. */
  path: string;
}

const DEFAULT_PORTS: Record<string, string> = { http: ":80", https: ":443", svn: ":3690" };

export function parseSvnUrl(url: string): SvnUrl | undefined {
  const [, scheme, authority = "", path = ""] = /^(file|https?|svn(?:\+\w+)?):\/\/([^/]*)(.*)$/is.exec(url) ?? [];
  if (scheme === undefined) return undefined;
  const protocol = scheme.toLowerCase();
  const host = authority.replace(/^.*@/s, "").toLowerCase();
  const implied = protocol === "file" ? "localhost" : DEFAULT_PORTS[protocol];
  const shortest = implied !== undefined && host.endsWith(implied) ? host.slice(0, -implied.length) : host;
  return { server: `${protocol}://${shortest}`, path: joinPath(decodePath(path)) };
}

/** The URL of a path in the repository at `root`. */
export function urlOf(root: string, path: string): string {
  return path === "/" ? root : root + encodePath(path);
}
