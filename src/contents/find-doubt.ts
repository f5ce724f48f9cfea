import type { Location } from "../conventions/location.ts";
import { joinPath } from "../conventions/paths.ts";
import type { Lines } from "../match-lines.ts";
import type { Course, Stop } from "./course.ts";
import { findLoss, type Loss, type Version, type Versions } from "./fate.ts";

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

/** A change that the receiving branch cannot be shown to have. */
export interface Doubt extends Loss {
  path: string;
  change: { of: "addition" | "deletion" | "text" } | { of: "property"; name: string };
}

interface Trail {
  mine: [Stop, ...Stop[]];
  theirs: [Stop, ...Stop[]];
}

/** Up to this many files in a commit, reading each is quicker than comparing two trees. */
const FEW = 3;
const FILES_AT_ONCE = 8;

/** The first of a branch's changes, if there is one, that is not safely in the receiving branch. */
export async function findDoubt(contents: Contents, branch: Course, receiver: Course): Promise<Doubt | undefined> {
  const paths = await changedPaths(contents, branch);
  const trails = [...paths].map((path) => ({
    mine: branch.trace(path),
    theirs: receiver.trace(path, (name) => paths.has(name)),
  }));
  // What the receiver never touched is the quickest to find missing.
  const doubt = await firstDoubt(
    contents,
    trails.filter(({ theirs }) => theirs.length === 1),
  );
  const touched = trails.filter(({ theirs }) => theirs.length > 1);
  if (doubt || touched.length === 0) return doubt;
  const differs = await contents.differences(branch.tip, receiver.tip);
  const differing = touched.filter((trail) => differs(trail.mine[0].name) || isRenamed(trail));
  return firstDoubt(contents, await withoutImports(contents, differing, branch, receiver));
}

async function changedPaths(contents: Contents, course: Course): Promise<Set<string>> {
  const paths = new Set<string>();
  for (const { root, changes } of course.steps) {
    for (const { path, action, folder, from } of changes) {
      paths.add(path);
      // The log does not list what a copied or removed folder holds.
      const before = folder && (action === "D" || action === "R") ? [course.rootAt(root.revision - 1)] : [];
      for (const top of [...before, ...(folder && from ? [root] : [])]) {
        const below = await contents.pathsBelow({ ...top, path: joinPath(top.path, path) });
        for (const each of below) paths.add(joinPath(path, each));
      }
    }
  }
  return paths;
}

/** Leaves out files that every commit made just as the receiver had them. A merge from it can bring thousands. */
async function withoutImports(contents: Contents, trails: Trail[], branch: Course, receiver: Course): Promise<Trail[]> {
  const own = new Set(trails.filter(isRenamed));
  const visits = trails.flatMap((trail) => trail.mine.slice(1).map(({ location }) => ({ trail, ...location })));
  for (const [revision, group] of Map.groupBy(visits, (visit) => visit.revision)) {
    const open = group.filter(({ trail }) => !own.has(trail));
    const differs =
      open.length > FEW
        ? await contents.differences(branch.rootAt(revision), receiver.rootAt(revision - 1))
        : undefined;
    for (const { trail } of open) if (differs?.(trail.mine[0].name) ?? true) own.add(trail);
  }
  return trails.filter((trail) => own.has(trail));
}

async function firstDoubt(contents: Contents, trails: Trail[]): Promise<Doubt | undefined> {
  // The first file usually settles it, so that one is read alone.
  for (let start = 0, size = 1; start < trails.length; start += size, size = FILES_AT_ONCE) {
    const batch = trails.slice(start, start + size);
    const doubt = (await Promise.all(batch.map((trail) => doubtAbout(contents, trail)))).find(Boolean);
    if (doubt) return doubt;
  }
  return undefined;
}

/** What a path is, its text and each of its properties are all lines, so one rule judges them all. */
async function doubtAbout(contents: Contents, { mine, theirs }: Trail): Promise<Doubt | undefined> {
  const tip = await contents.node((mine.findLast(({ kind, text }) => kind || text) ?? mine[0]).location);

  async function judge(
    part: "kind" | "text" | "properties",
    change: Doubt["change"],
    read: (stop: Stop) => Promise<Lines>,
  ): Promise<Doubt | undefined> {
    const version = (stop: Stop): Version => ({
      revision: stop.location.revision,
      read: () => read(stop),
      // A merge takes one side of such a file whole, so it may have dropped this branch's.
      takenWhole: part === "text" && tip?.opaque === true && stop.byMerge,
    });
    const versions = ([first, ...rest]: Trail["mine"]): Versions => [
      version(first),
      ...rest.filter((stop) => stop[part]).map(version),
    ];
    const loss = versions(mine).length > 1 ? await findLoss(versions(mine), versions(theirs)) : undefined;
    return loss && { ...loss, path: mine[0].name, change };
  }

  const ofKind = await judge("kind", { of: tip ? "addition" : "deletion" }, async ({ location }) => {
    const node = await contents.node(location);
    return node ? [node.kind] : [];
  });
  if (ofKind || !tip) return ofKind;
  const ofText = await judge("text", { of: "text" }, async (stop) => (await contents.node(stop.location))?.lines ?? []);
  if (ofText) return ofText;

  const stops = mine.filter(({ properties }) => properties);
  const held = stops.length > 1 ? await Promise.all(stops.map(({ location }) => contents.properties(location))) : [];
  for (const name of new Set(held.flatMap((properties) => [...properties.keys()]))) {
    const doubt = await judge(
      "properties",
      { of: "property", name },
      async ({ location }) => (await contents.properties(location)).get(name)?.split("\n") ?? [],
    );
    if (doubt) return doubt;
  }
  return undefined;
}

function isRenamed({ theirs }: Trail): boolean {
  return theirs.some(({ name }) => name !== theirs[0].name);
}
