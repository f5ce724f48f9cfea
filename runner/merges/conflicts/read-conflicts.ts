import { hash } from "node:crypto";
import type { Conflict } from "../../../src/changes/merge.ts";
import { byPath, joinPath, type Location, overlap } from "../../../src/conventions/paths.ts";
import { decodeForDisplay } from "../../../src/decode-text.ts";
import { limits } from "../../../src/limits.ts";
import type { Checkout } from "../../svn/checkout.ts";
import { child, type XmlElement } from "../../svn/xml.ts";
import type { MergeInProgress, Names } from "../merge-in-progress.ts";
import { isConflicted, type Status } from "../read-status.ts";

/** Every conflict on one path. A path with none set had a conflict only in `svn:mergeinfo`. */
export interface PathConflict {
  path: string;
  names: Names;
  /** The three files that Subversion left in the working copy. */
  text?: { mine: string; base: string; theirs: string };
  /** Subversion's words for what each side did, such as "edit" or "delete". */
  tree?: { mine: string; theirs: string; folder: boolean };
  /** Subversion's description of each conflicting property. */
  properties?: string;
  /** The two ends of the change that could not be applied. */
  left?: Location;
  right?: Location;
  /** For a tree conflict, the name that each side has given it, if that is a new one. */
  renamed: { mine?: string; theirs?: string };
  /** Set if both sides still have the file under some name, so that their edits can be merged. */
  rename?: RenamedFile;
}

export interface RenamedFile {
  base: string;
  mine: string;
  theirs: string;
  left: Location;
}

/** Conflicts that were read `earlier` keep their description, because resolving others can hide a rename. */
export async function readConflicts(
  merge: MergeInProgress,
  statuses: Status[],
  earlier: PathConflict[],
): Promise<PathConflict[]> {
  const known = new Map(earlier.map((conflict) => [conflict.path, conflict]));
  const conflicted = statuses.filter(isConflicted).map(({ path }) => path);
  const conflicts = new Map<string, PathConflict>();
  for (const path of conflicted) {
    const conflict = known.get(path);
    if (conflict) conflicts.set(path, conflict);
  }
  const unread = conflicted.filter((path) => !known.has(path));
  for (const entry of await merge.checkout.xml(["info"], unread, "entry")) {
    const conflict = await describe(merge, entry);
    conflicts.set(conflict.path, conflict.tree ? { ...conflict, ...(await renamesOf(merge, conflict)) } : conflict);
  }
  // When both sides give a file the same new name, that name is a second conflict with the same remedy.
  for (const { rename } of conflicts.values()) {
    const twin = rename && rename.mine === rename.theirs ? conflicts.get(merge.locate("mine", rename.mine)) : undefined;
    if (twin?.tree) twin.rename ??= rename;
  }
  return [...conflicts.values()].sort(byPath);
}

export function kindsOf({ path, text, tree, properties }: PathConflict): Conflict[] {
  const kinds = [tree && "tree", text && "text", properties && "property"] as const;
  return kinds.flatMap((kind) => (kind ? [{ path, kind }] : []));
}

/** A digest of mine, base and theirs, which tells whether a resolution still holds after `update`. */
export async function inputsOf({ checkout, sides }: MergeInProgress, conflict: PathConflict): Promise<string> {
  const { names, text, tree, properties } = conflict;
  const files = await Promise.all(Object.values(text ?? {}).map((file) => checkout.digest(file)));
  return hash("sha256", JSON.stringify([files, properties, tree, tree && sides.fingerprint(names.base)]));
}

async function describe(merge: MergeInProgress, entry: XmlElement): Promise<PathConflict> {
  const path = entry.attributes.path ?? "";
  const ofType = (type: string): XmlElement | undefined =>
    entry.children.find(({ name, attributes }) => name === "conflict" && attributes.type === type);
  const [text, tree, rejects] = [ofType("text"), child(entry, "tree-conflict"), child(ofType("property"), "prop-file")];
  const version = (side: string): Location | undefined => {
    const found = (tree ?? text)?.children.find(({ attributes }) => attributes.side === side)?.attributes;
    return found && { path: joinPath(found["path-in-repos"] ?? ""), revision: Number(found.revision) };
  };
  return {
    path,
    names: merge.namesOf(path),
    text: text && {
      // A binary file is left as mine, with no copy made.
      mine: child(text, "prev-wc-file")?.text ?? path,
      base: child(text, "prev-base-file")?.text ?? "",
      theirs: child(text, "cur-base-file")?.text ?? "",
    },
    tree: tree && {
      mine: tree.attributes.reason ?? "",
      theirs: tree.attributes.action ?? "",
      folder: tree.attributes.kind === "dir",
    },
    properties: rejects && (await readRejectedProperties(merge.checkout, rejects.text)),
    left: version("source-left"),
    right: version("source-right"),
    renamed: {},
  };
}

async function renamesOf(
  { sides, checkout }: MergeInProgress,
  { path, names, tree, left }: PathConflict,
): Promise<Pick<PathConflict, "renamed" | "rename">> {
  if (!tree || !left || tree.theirs === "add") return { renamed: {} };
  const newName = async (side: "source" | "target", usual: string): Promise<string | undefined> => {
    const name = await sides.renamedTo(side, names.base);
    return name === usual ? undefined : name;
  };
  const renamed = {
    mine: await newName("target", names.mine),
    theirs: tree.theirs === "edit" ? undefined : await newName("source", names.theirs),
  };
  const stillHere = tree.mine === "edit" && (await checkout.kindOf(path)) !== undefined;
  const mine = renamed.mine ?? (stillHere ? names.mine : undefined);
  const theirs = renamed.theirs ?? (tree.theirs === "edit" ? names.theirs : undefined);
  if (mine === undefined || theirs === undefined || (renamed.mine ?? renamed.theirs) === undefined) return { renamed };
  // Nothing can be moved into itself.
  return mine !== theirs && overlap(mine, theirs)
    ? { renamed }
    : { renamed, rename: { base: names.base, mine, theirs, left } };
}

async function readRejectedProperties(checkout: Checkout, file: string): Promise<string | undefined> {
  const bytes = await checkout.read(file, limits.outcomeBytes);
  if (!bytes) return "The values are too large to show.";
  const reports = decodeForDisplay(bytes).split(/^(?=Trying to (?:change|add new|delete) property ')/m);
  return reports.filter((report) => !/^Trying to [\w ]+ property 'svn:mergeinfo'/.test(report)).join("") || undefined;
}
