import { PathIndex } from "../../../src/conventions/path-index.ts";
import { inside } from "../../../src/conventions/paths.ts";
import type { MergeInProgress } from "../merge-in-progress.ts";
import type { PathConflict, RenamedFile } from "./read-conflicts.ts";
import { type Choice, copyTheirs } from "./take-sides.ts";

/** One rename to follow. It resolves two conflicts if both sides chose the same new name. */
interface Task {
  rename: RenamedFile;
  choices: Choice[];
}

interface RenamePlan extends Task {
  /** The conflict on the old name. */
  origin: PathConflict | undefined;
  /** Their copy under its new name, which mine replaces. */
  theirCopy?: string;
  /** Where my copy is, and where it goes to have their edits merged into it. */
  myCopy?: { from: string; to: string };
}

/**
 * Merges both sides' edits for each rename that was accepted, and returns the choices that this resolved. A rename
 * waits while either of its names is in another conflict, or in a folder that has just been merged.
 */
export async function followRenames(merge: MergeInProgress, unresolved: Choice[]): Promise<Choice[]> {
  const byRename = Map.groupBy(unresolved, ({ conflict }) => conflict.rename);
  const tasks = [...byRename]
    .flatMap(([rename, choices]) => (rename && choices.some(({ accept }) => accept) ? [{ rename, choices }] : []))
    .sort((a, b) => (a.rename.theirs < b.rename.theirs ? -1 : 1));
  const chosen = new Set(tasks.flatMap(({ choices }) => choices));
  const conflicted = new PathIndex(unresolved.map((choice) => [choice.conflict.path, choice]));
  const placesOf = ({ mine, theirs }: RenamedFile): string[] => [
    merge.locate("mine", mine),
    merge.locate("theirs", theirs),
  ];
  const blockersOf = ({ rename, choices }: Task): Choice[] =>
    placesOf(rename)
      .flatMap((place) => conflicted.overlapping(place))
      .filter((choice) => !choices.includes(choice));

  let ready = tasks.filter((task) => blockersOf(task).length === 0);
  // Renames that wait only for each other, as in a swap, would wait for ever. The first keeps my name.
  if (ready.length === 0)
    ready = tasks.filter((task) => blockersOf(task).every((each) => chosen.has(each))).slice(0, 1);
  const taken = new PathIndex<Task>();
  const plans = [];
  for (const task of ready) {
    const places = placesOf(task.rename);
    if (places.some((place) => taken.overlapping(place).length > 0)) continue;
    for (const place of places) taken.add(place, task);
    plans.push(await plan(merge, task, blockersOf(task).length > 0));
  }

  const done = plans.flatMap(({ choices }) => choices);
  await merge.checkout.resolve(
    done.map(({ conflict }) => conflict.path),
    "working",
  );
  await merge.checkout.delete(plans.flatMap(({ theirCopy }) => theirCopy ?? []));
  for (const each of plans) await follow(merge, each);
  return done;
}

async function plan(merge: MergeInProgress, task: Task, blocked: boolean): Promise<RenamePlan> {
  const { checkout, winners } = merge;
  const { rename, choices } = task;
  const [mine, theirs] = [merge.locate("mine", rename.mine), merge.locate("theirs", rename.theirs)];
  const origin = choices.find(({ conflict }) => conflict.names.base === rename.base)?.conflict;
  const [myKind, theirKind] = await Promise.all([checkout.kindOf(mine), checkout.kindOf(theirs)]);

  // Another resolution may have dropped my copy, or kept something else of mine where their copy would be.
  const sameName = mine === theirs;
  if (!myKind || winners.holding(mine).some(({ side }) => side === "theirs" || (sameName && side === "mine")))
    return { ...task, origin };
  const inTheWay =
    winners.within(theirs).some(({ side }) => side !== "theirs") ||
    winners.holding(theirs).some(({ side }) => side === "mine");
  const free = origin?.renamed.theirs !== undefined && !sameName && theirKind !== undefined && !blocked && !inTheWay;
  const to = free && choices.some(({ accept }) => accept === "rename") ? theirs : mine;
  return { ...task, origin, theirCopy: free ? theirs : undefined, myCopy: { from: mine, to } };
}

async function follow(merge: MergeInProgress, { rename, origin, myCopy }: RenamePlan): Promise<void> {
  if (myCopy) {
    const { from, to } = myCopy;
    if (to !== from) await merge.checkout.move(from, to);
    merge.follow({ here: to, base: rename.base, mine: rename.mine, theirs: rename.theirs }, from);
    merge.winners.add(to, { side: "both" });
    const { source } = merge.sides.locations;
    await merge.merge([rename.left, inside(source, rename.theirs)], to, ["--ignore-ancestry"]);
  }
  if (origin && (!myCopy || origin.tree?.theirs === "replace")) await fillOldName(merge, origin);
}

/** Brings in what they have under the old name, if it is free. */
async function fillOldName(merge: MergeInProgress, conflict: PathConflict): Promise<void> {
  const { path, names, tree } = conflict;
  if (tree?.theirs === "delete") return;
  if (await merge.checkout.kindOf(path)) return merge.dropAll("theirs", names.theirs);
  await copyTheirs(merge, [conflict]);
  merge.winners.add(path, { side: "theirs" });
}
