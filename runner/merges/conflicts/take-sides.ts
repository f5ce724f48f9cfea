import { posix } from "node:path";
import type { Accept } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import { PathIndex } from "../../../src/conventions/path-index.ts";
import { code, line } from "../../../src/document/document.ts";
import { limits } from "../../../src/limits.ts";
import type { StoredFile } from "../../svn/checkout.ts";
import { isStoredLink, MAX_LINK } from "../edit-files.ts";
import type { MergeInProgress } from "../merge-in-progress.ts";
import type { PathConflict } from "./read-conflicts.ts";

/** What to do with a conflict. It stays open without `accept`, though its text may have been edited. */
export interface Choice {
  conflict: PathConflict;
  accept?: Accept;
  content?: Buffer;
}

/** Resolves text and property conflicts, with one run of `svn` for each kind of choice. */
export async function resolveContents(merge: MergeInProgress, choices: Choice[]): Promise<void> {
  const { checkout } = merge;
  const byOption = new Map<string, string[]>();
  const links = new Map<string, StoredFile>();
  for (const { conflict, accept = "edited", content } of choices) {
    const { path, names, text } = conflict;
    if (content) await noteLinesLeftOut(merge, conflict, content);
    if (accept === "base" || accept.startsWith("theirs")) merge.drop("mine", names.mine);
    if (accept === "base" || accept.startsWith("mine")) merge.drop("theirs", names.theirs);

    const whole = content ? undefined : await sideOfLink(merge, conflict, accept);
    if (whole) links.set(path, whole);
    // A binary file has no hunks, and nor has a link or a property, so the side is taken whole.
    const hasHunks = text && text.mine !== path && !whole;
    const option = accept === "edited" ? "working" : hasHunks ? accept : accept.replace("-conflict", "-full");
    const paths = byOption.get(option) ?? [];
    byOption.set(option, paths);
    paths.push(path);
  }
  for (const [option, paths] of byOption) await checkout.resolve(paths, option);
  for (const { conflict, content } of choices) if (content) await checkout.write(conflict.path, content);
  for (const [path, file] of links) await checkout.put(path, file);
}

/** The chosen side, if any side may be a link. `svn` would take its text without regard to which of them are. */
async function sideOfLink(
  { checkout, repository }: MergeInProgress,
  { path, text, left, right }: PathConflict,
  accept: Accept,
): Promise<StoredFile | undefined> {
  if (!text || text.mine === path) return undefined;
  const files = [text.mine, text.base, text.theirs];
  const [mineIsLink = false] = await Promise.all(files.map((file) => checkout.storeLink(file)));
  const small = await Promise.all(files.map((file) => checkout.read(file, MAX_LINK)));
  if (!small.some((bytes) => bytes && isStoredLink(bytes))) return undefined;

  async function contentsOf(file: string): Promise<Buffer> {
    const contents = await checkout.read(file, limits.outcomeBytes);
    if (contents) return contents;
    throw new CommandError("limit", line`${code(path)} is too large to take in place of a link. Merge in a checkout.`);
  }
  const [file, stored] = accept === "base" ? [text.base, left] : [text.theirs, right];
  if (accept.startsWith("mine")) return { isLink: mineIsLink, contents: await contentsOf(text.mine) };
  const isLink = stored !== undefined && (await repository.properties(stored)).has("svn:special");
  return { isLink, contents: await contentsOf(file) };
}

/** Edited text drops a side's work if it leaves out a line that the side added. */
async function noteLinesLeftOut(merge: MergeInProgress, { names, text }: PathConflict, content: Buffer): Promise<void> {
  if (!text) return;
  const read = (file: string): Promise<Buffer | undefined> => merge.checkout.read(file, limits.outcomeBytes);
  const linesOf = (bytes: Buffer | undefined): Set<string> => new Set(bytes?.toString("latin1").split(/[\r\n]/));
  const known = linesOf(content).union(linesOf(await read(text.base)));
  for (const side of ["mine", "theirs"] as const) {
    const bytes = await read(text[side]);
    if (!bytes || !linesOf(bytes).isSubsetOf(known)) merge.drop(side, names[side]);
  }
}

/**
 * Makes each path exactly what one side has. The other side's renamed copy is deleted too, unless another conflict
 * involves it.
 */
export async function resolveTrees(merge: MergeInProgress, choices: Choice[], all: PathConflict[]): Promise<void> {
  if (choices.length === 0) return;
  const involved = new PathIndex(all.flatMap((each) => pathsOf(merge, each).map((path) => [path, each] as const)));
  const [toDelete, wanted]: [string[], PathConflict[]] = [[], []];
  for (const { conflict, accept } of choices) {
    const { path, names, renamed, tree } = conflict;
    const [side, loser] = accept?.startsWith("theirs") ? (["theirs", "mine"] as const) : (["mine", "theirs"] as const);
    const iHaveIt = (await merge.checkout.kindOf(path)) !== undefined;
    await merge.dropAll(loser, names[loser]);
    if (side === "theirs" && iHaveIt) toDelete.push(path);
    if (side === "theirs" && tree?.theirs !== "delete") wanted.push(conflict);

    // If I have put something else under the old name, that is what the conflict is about.
    const copy = side === "theirs" && iHaveIt ? undefined : renamed[loser];
    if (copy === undefined) continue;
    const place = merge.locate(loser, copy);
    const shared =
      involved.overlapping(place).some((other) => other !== conflict) ||
      merge.winners.within(place).length > 0 ||
      (await merge.sides.workIn(side === "mine" ? "target" : "source", copy)).length > 0;
    if (shared || (await merge.checkout.kindOf(place)) === undefined) continue;
    await merge.dropAll(loser, copy);
    toDelete.push(place);
  }
  for (const { conflict, accept } of choices)
    merge.winners.add(conflict.path, { side: accept?.startsWith("theirs") ? "theirs" : "mine" });
  await merge.checkout.resolve(
    choices.map(({ conflict }) => conflict.path),
    "working",
  );
  await merge.checkout.delete(toDelete);
  await copyTheirs(merge, wanted);
}

/** Brings in what the source has at each conflict's path. */
export async function copyTheirs({ repository, checkout }: MergeInProgress, conflicts: PathConflict[]): Promise<void> {
  for (const [folder, inside] of Map.groupBy(conflicts, ({ path }) => posix.dirname(path))) {
    await checkout.copyInto(
      folder,
      inside.flatMap(({ right }) => (right ? repository.pinnedUrl(right) : [])),
    );
  }
}

function pathsOf(merge: MergeInProgress, { path, renamed: { mine, theirs } }: PathConflict): string[] {
  return [path, ...(mine ? [merge.locate("mine", mine)] : []), ...(theirs ? [merge.locate("theirs", theirs)] : [])];
}
