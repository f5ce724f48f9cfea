import { decodePath, type Location } from "./paths.ts";

export const HEADS = "refs/heads/";

/** What `git check-ref-format` refuses in one level of a name. */
const FORBIDDEN = /[\p{Cc} ~^:?*[\\]|\.(?=\.)|@(?=\{)|^\.|\.$|\.(?=lock$)/gu;

/** The nearest name that Git accepts for a branch. A name is valid if it comes back as it is. */
export function toBranchName(text: string): string {
  const levels = text.toWellFormed().split("/").filter(Boolean);
  const name = levels.map((level) => level.replace(FORBIDDEN, "_")).join("/");
  return /^(HEAD|@|)$/.test(name) ? `${name}_` : name.replace(/^-/, "_");
}

export function branchOfRef(ref: string): string {
  return ref.startsWith(HEADS) ? ref.slice(HEADS.length) : ref;
}

/** The line with which `git svn` ends a commit's message. */
export interface SvnId {
  url: string;
  revision: number;
  uuid: string;
}

export function formatSvnId({ url, revision, uuid }: SvnId): string {
  return `git-svn-id: ${url}@${revision} ${uuid}`;
}

/** The last such line, because a log message can quote another. */
export function parseSvnId(message: string): SvnId | undefined {
  const [, url, revision, uuid = ""] = [...message.matchAll(/^git-svn-id: (.+)@(\d+) ([\w-]+)\r?$/gm)].at(-1) ?? [];
  return url === undefined ? undefined : { url, revision: Number(revision), uuid };
}

/** Whether the line is for this path, at whatever address the repository or its mirror had. */
export function namesPath({ url }: SvnId, path: string): boolean {
  return path === "/" || decodePath(url).replace(/\/$/, "").endsWith(path);
}

export function namesLocation(id: SvnId | undefined, uuid: string, { path, revision }: Location): boolean {
  return id?.revision === revision && id.uuid === uuid && namesPath(id, path);
}
