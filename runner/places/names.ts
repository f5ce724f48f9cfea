import { quoteWord } from "../../src/commands/words.ts";
import { formatLocation, isWithin, type Location, relativeTo } from "../../src/conventions/paths.ts";
import { firstFew, type Inline, type Line, reference } from "../../src/document/document.ts";
import type { Branch } from "../../src/history/branch.ts";
import { folderOf, type Project } from "../repositories/project.ts";

const SUFFIXES = [
  ["trunk", "_tr"],
  ["tag", "_tg"],
  ["branch", "_br"],
] as const;

/** `fcm:um_br/dev/alice/r5_x`. Any command reads it back as the same path. */
export function keywordUrl(project: Project, path: string): string {
  if (!isWithin(path, project.path)) return path;
  const named = SUFFIXES.map(([kind, suffix]) => ({ folder: folderOf(project, kind), suffix }));
  const { folder, suffix } = named.find((each) => each.folder !== project.path && isWithin(path, each.folder)) ?? {
    folder: project.path,
    suffix: "",
  };
  const rest = relativeTo(path, folder).replace(/%(?=[\da-f]{2})/gi, "%25");
  return `fcm:${project.name}${suffix}${rest === "" ? "" : `/${rest}`}`;
}

/** A path as one word of a command that the person can send back. */
export function typedPlace(project: Project, path: string, revision?: number): string {
  const url = keywordUrl(project, path);
  return quoteWord(revision === undefined && !/@[^/@]*$/.test(url) ? url : `${url}@${revision ?? ""}`);
}

/** A path as its keyword URL, linked to the source. */
export function placeLink(project: Project, path: string): Inline {
  return reference(keywordUrl(project, path), { to: "source", project: project.name, path });
}

/** A branch by its short name, such as `dev/alice/r5_x`. */
export function branchLink(project: Project, { name, path, deleted }: Branch): Inline {
  const revision = deleted === undefined ? undefined : deleted - 1;
  return reference(name, { to: "source", project: project.name, path, revision });
}

/** `/um/trunk@5`, as FCM's records write it. */
export function locationLink(project: Project, location: Location): Inline {
  return reference(formatLocation(location), { to: "source", project: project.name, ...location });
}

export function revisionLink(project: Project, revision: number): Inline {
  return reference(`r${revision}`, { to: "changeset", project: project.name, revision });
}

/** The first few revisions, linked, and a count of the rest. */
export function revisionLinks(project: Project, revisions: readonly number[], most = 12): Line {
  return firstFew(revisions, (revision) => revisionLink(project, revision), most);
}

export function diffLink(project: Project, text: string, old: Location, updated: Location): Inline {
  return reference(text, { to: "diff", project: project.name, old, new: updated });
}
