import { CommandError } from "../../src/command-error.ts";
import { decodePath, isUnsafePath, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { originalOf } from "../../src/conventions/site-keywords.ts";
import { parseSvnUrl, type SvnUrl } from "../../src/conventions/url.ts";
import { code, line, next } from "../../src/document/document.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import { outsideProjects } from "../jobs/access.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

export interface ProjectPath {
  project: Project;
  /** From the repository's root. */
  path: string;
}

/**
 * Reads a keyword URL, a full URL, or a path from the repository's root (`/um/trunk` or `^/um/trunk`).
 * Gives nothing for any other text. Whatever leaves the configured projects is refused here.
 */
export async function absolutePlace(context: Context, typed: string): Promise<ProjectPath | undefined> {
  if (isUnsafePath(typed) || isUnsafePath(decodePath(typed))) {
    const cause = line`${code(typed)} is refused: a path may not hold ${code("..")} or control characters.`;
    throw new CommandError("forbidden", line`${cause} Name it from the top of its branch.`);
  }
  const [, keyword, rest = ""] = /^fcm:([^/]*)(.*)$/is.exec(typed) ?? [];
  if (keyword !== undefined) {
    const { server, path } = await expandKeyword(context, keyword);
    return placeAt(context, { server, path: joinPath(path, decodePath(rest)) }, typed);
  }
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(typed)) {
    const url = parseSvnUrl(typed);
    return placeAt(context, url && resolveMirror(context, url), typed);
  }
  if (typed.startsWith("^/")) return placeFromRoot(context, joinPath(decodePath(typed.slice(1))));
  return typed.startsWith("/") ? placeFromRoot(context, joinPath(typed)) : undefined;
}

/** A path of `project`'s repository, with the innermost project that holds it. */
export function placeBeside(context: Context, project: Project, path: string): Promise<ProjectPath> {
  return placeAt(context, parseSvnUrl(project.repository.url(path)), path);
}

async function placeAt({ access }: Context, url: SvnUrl | undefined, typed: string): Promise<ProjectPath> {
  const holder = url && access.holderOf(url);
  if (!url || !holder || isUnsafePath(url.path)) throw outsideProjects(typed);
  const project = await access.open(holder);
  return { project, path: joinPath(project.path, relativeTo(url.path, holder.url.path)) };
}

/** Such a path does not say which repository it is in, so the conversation's project is tried first. */
async function placeFromRoot(context: Context, path: string): Promise<ProjectPath> {
  const { access } = context;
  const implied = access.implied();
  const first = implied && (await access.open(implied));
  if (first && access.projectsUnder(first, path)[0]) return placeBeside(context, first, path);

  const opened = await Promise.allSettled(access.readable().map((project) => access.open(project)));
  const homes = opened.flatMap((each) =>
    each.status === "fulfilled" && access.projectsUnder(each.value, path)[0] ? [each.value] : [],
  );
  const [home] = homes;
  if (!home) throw outsideProjects(path);
  if (homes.some(({ repository }) => repository !== home.repository)) {
    const choices = homes.map(({ name }) => `fcm:${name}`).join(" or ");
    throw new CommandError(
      "usage",
      line`${code(path)} could be in more than one repository. Start it with ${choices}.`,
    );
  }
  return placeBeside(context, home, path);
}

const FOLDERS = { tr: "dir-trunk", br: "dir-branch", tg: "dir-tag" } as const;

/** The URL that `um`, `um_tr`, `um-br` or a site's own keyword stands for. */
async function expandKeyword(context: Context, keyword: string): Promise<SvnUrl> {
  const { access } = context;
  const exact = keywordLocation(context, keyword);
  if (exact) return exact;

  const [, name = keyword, suffix] = /^(.+)[_-](tr|br|tg)$/.exec(keyword.toLowerCase()) ?? [];
  const primary = keywordLocation(context, name);
  if (!primary || (suffix !== "tr" && suffix !== "br" && suffix !== "tg")) {
    const known = access.readable().flatMap((each) => ["", "_tr", "_br", "_tg"].map((end) => `fcm:${each.name}${end}`));
    const cause = line`There is no project or keyword ${code(`fcm:${keyword}`)}.${didYouMean(nearest(`fcm:${keyword}`, known))}`;
    throw new CommandError("not-found", cause, next("To see the keywords", "keyword-print"));
  }
  const holder = access.holderOf(primary);
  if (!holder) throw outsideProjects(`fcm:${keyword}`);
  const { history } = await access.open(holder);
  return { server: primary.server, path: joinPath(primary.path, history.layout[FOLDERS[suffix]]) };
}

function keywordLocation(context: Context, name: string): SvnUrl | undefined {
  const { access, config } = context;
  const url = access.find(name)?.url ?? parseSvnUrl(config.siteKeywords.locations.get(name.toLowerCase()) ?? "");
  return url && resolveMirror(context, url);
}

/** The bot never contacts a mirror, so a place in one stands for the same place in the project. */
export function resolveMirror({ access, config }: Context, url: SvnUrl): SvnUrl {
  return access.holderOf(url) ? url : (originalOf(config.siteKeywords, url) ?? url);
}

/** Splits `path@REV`. As for `svn`, a trailing `@` says that any earlier one is part of the name. */
export function splitPeg(typed: string): [path: string, peg: string | undefined] {
  const [, path, peg] = /^(.*)@([^/@]*)$/s.exec(typed) ?? [];
  if (path === undefined) return [typed, undefined];
  return [path, peg || undefined];
}
