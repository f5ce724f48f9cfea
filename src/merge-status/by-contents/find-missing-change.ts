import { inside, joinPath, type Location } from "../../conventions/paths.ts";
import type { Lines } from "../../match-lines.ts";
import type { BranchChanges, FileState } from "./branch-changes.ts";
import { findLoss, type Loss, type Version, type Versions } from "./find-loss.ts";

export interface Node {
  kind: "file" | "folder";
  /** It is binary or very long, so its one line is its digest. */
  opaque: boolean;
  lines: Lines;
}

/** What a repository holds. Paths in the answers start with "/", at the folder that was asked about. */
export interface Contents {
  node(location: Location): Promise<Node | undefined>;
  /** Without `svn:mergeinfo`, which is a record and not work. */
  properties(location: Location): Promise<ReadonlyMap<string, string>>;
  pathsBelow(folder: Location): Promise<string[]>;
  /** A test that is true of every path that differs between two trees. */
  differences(one: Location, other: Location): Promise<(path: string) => boolean>;
}

/** A change that the target cannot be shown to have. */
export interface MissingChange extends Loss {
  path: string;
  change: { of: "addition" | "deletion" | "text" } | { of: "property"; name: string };
}

interface FileHistories {
  mine: [FileState, ...FileState[]];
  theirs: [FileState, ...FileState[]];
}

/** Up to this many files in a commit, reading each is quicker than comparing two trees. */
const FEW = 3;
const FILES_AT_ONCE = 8;

/** The first of a branch's changes that the target cannot be shown to have, if there is one. */
export async function findMissingChange(
  contents: Contents,
  branch: BranchChanges,
  target: BranchChanges,
): Promise<MissingChange | undefined> {
  const paths = await changedPaths(contents, branch);
  const files = [...paths].map((path) => ({
    mine: branch.trace(path),
    theirs: target.trace(path, (name) => paths.has(name)),
  }));
  // A path that the target never touched is the quickest to find missing.
  const missing = await firstMissing(
    contents,
    files.filter(({ theirs }) => theirs.length === 1),
  );
  const touched = files.filter(({ theirs }) => theirs.length > 1);
  if (missing || touched.length === 0) return missing;
  const differs = await contents.differences(branch.tip, target.tip);
  const differing = touched.filter((file) => differs(file.mine[0].name) || isRenamed(file));
  return firstMissing(contents, await withoutImports(contents, differing, branch, target));
}

async function changedPaths(contents: Contents, branchChanges: BranchChanges): Promise<Set<string>> {
  const paths = new Set<string>();
  for (const { root, changes } of branchChanges.steps) {
    for (const { path, action, folder, from } of changes) {
      paths.add(path);
      // The log does not list what a copied or removed folder holds.
      const before = folder && (action === "D" || action === "R") ? [branchChanges.rootAt(root.revision - 1)] : [];
      for (const top of [...before, ...(folder && from ? [root] : [])]) {
        const below = await contents.pathsBelow(inside(top, path));
        for (const each of below) paths.add(joinPath(path, each));
      }
    }
  }
  return paths;
}

/** Leaves out files that every commit made identical to the target's version. A sync merge can bring thousands. */
async function withoutImports(
  contents: Contents,
  files: FileHistories[],
  branch: BranchChanges,
  target: BranchChanges,
): Promise<FileHistories[]> {
  const own = new Set(files.filter(isRenamed));
  const visits = files.flatMap((file) => file.mine.slice(1).map(({ location }) => ({ file, ...location })));
  for (const [revision, group] of Map.groupBy(visits, (visit) => visit.revision)) {
    const open = group.filter(({ file }) => !own.has(file));
    const differs =
      open.length > FEW ? await contents.differences(branch.rootAt(revision), target.rootAt(revision - 1)) : undefined;
    for (const { file } of open) if (differs?.(file.mine[0].name) ?? true) own.add(file);
  }
  return files.filter((file) => own.has(file));
}

async function firstMissing(contents: Contents, files: FileHistories[]): Promise<MissingChange | undefined> {
  // The first file usually decides it, so that one is read alone.
  for (let start = 0, size = 1; start < files.length; start += size, size = FILES_AT_ONCE) {
    const batch = files.slice(start, start + size);
    const missing = (await Promise.all(batch.map((file) => missingChangeIn(contents, file)))).find(Boolean);
    if (missing) return missing;
  }
  return undefined;
}

/** A path's kind, its text and each property are all treated as lines, so one rule covers them. */
async function missingChangeIn(
  contents: Contents,
  { mine, theirs }: FileHistories,
): Promise<MissingChange | undefined> {
  const tip = await contents.node((mine.findLast(({ kind, text }) => kind || text) ?? mine[0]).location);

  async function judge(
    part: "kind" | "text" | "properties",
    change: MissingChange["change"],
    read: (state: FileState) => Promise<Lines>,
  ): Promise<MissingChange | undefined> {
    const version = (state: FileState): Version => ({
      revision: state.location.revision,
      read: () => read(state),
      // A merge takes one side of such a file whole, so it may have dropped this branch's.
      takenWhole: part === "text" && tip?.opaque === true && state.byMerge,
    });
    const versions = ([first, ...rest]: FileHistories["mine"]): Versions => [
      version(first),
      ...rest.filter((state) => state[part]).map(version),
    ];
    const loss = versions(mine).length > 1 ? await findLoss(versions(mine), versions(theirs)) : undefined;
    return loss && { ...loss, path: mine[0].name, change };
  }

  const ofKind = await judge("kind", { of: tip ? "addition" : "deletion" }, async ({ location }) => {
    const node = await contents.node(location);
    return node ? [node.kind] : [];
  });
  if (ofKind || !tip) return ofKind;
  const ofText = await judge(
    "text",
    { of: "text" },
    async (state) => (await contents.node(state.location))?.lines ?? [],
  );
  if (ofText) return ofText;

  const states = mine.filter(({ properties }) => properties);
  const held = states.length > 1 ? await Promise.all(states.map(({ location }) => contents.properties(location))) : [];
  for (const name of new Set(held.flatMap((properties) => [...properties.keys()]))) {
    const missing = await judge(
      "properties",
      { of: "property", name },
      async ({ location }) => (await contents.properties(location)).get(name)?.split("\n") ?? [],
    );
    if (missing) return missing;
  }
  return undefined;
}

function isRenamed({ theirs }: FileHistories): boolean {
  return theirs.some(({ name }) => name !== theirs[0].name);
}
