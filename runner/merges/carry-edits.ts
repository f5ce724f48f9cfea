import { inside } from "../../src/conventions/location.ts";
import { PathIndex } from "../../src/conventions/path-index.ts";
import type { MergeInProgress } from "./merge-in-progress.ts";
import type { Carry, PathConflict } from "./read-conflicts.ts";
import { type Choice, copyTheirs } from "./take-sides.ts";

/** One rename to follow. It settles two conflicts if both sides chose the same new name. */
interface Task {
  carry: Carry;
  choices: Choice[];
}

interface Plan extends Task {
  /** The conflict on the old name. */
  origin: PathConflict | undefined;
  /** Their copy under its new name, which gives way to mine. */
  theirCopy?: string;
  /** Where my copy is, and where it goes to have their edits merged into it. */
  myCopy?: { from: string; to: string };
}

/**
 * Brings both sides' edits together, for each choice of a rename, and gives the choices that it settled. A rename waits
 * while either of its names is in another conflict, or in a folder that has just been merged.
 */
export async function carryEdits(merge: MergeInProgress, unsettled: Choice[]): Promise<Choice[]> {
  const byCarry = Map.groupBy(unsettled, ({ conflict }) => conflict.carry);
  const tasks = [...byCarry]
    .flatMap(([carry, choices]) => (carry && choices.some(({ accept }) => accept) ? [{ carry, choices }] : []))
    .sort((a, b) => (a.carry.theirs < b.carry.theirs ? -1 : 1));
  const chosen = new Set(tasks.flatMap(({ choices }) => choices));
  const conflicted = new PathIndex(unsettled.map((choice) => [choice.conflict.path, choice]));
  const placesOf = ({ mine, theirs }: Carry): string[] => [merge.locate("mine", mine), merge.locate("theirs", theirs)];
  const blockersOf = ({ carry, choices }: Task): Choice[] =>
    placesOf(carry)
      .flatMap((place) => conflicted.overlapping(place))
      .filter((choice) => !choices.includes(choice));

  let ready = tasks.filter((task) => blockersOf(task).length === 0);
  // Renames that wait only for each other, as in a swap, would wait for ever. The first keeps my name.
  if (ready.length === 0)
    ready = tasks.filter((task) => blockersOf(task).every((each) => chosen.has(each))).slice(0, 1);
  const taken = new PathIndex<Task>();
  const plans = [];
  for (const task of ready) {
    const places = placesOf(task.carry);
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

async function plan(merge: MergeInProgress, task: Task, blocked: boolean): Promise<Plan> {
  const { checkout, holders } = merge;
  const { carry, choices } = task;
  const [mine, theirs] = [merge.locate("mine", carry.mine), merge.locate("theirs", carry.theirs)];
  const origin = choices.find(({ conflict }) => conflict.names.base === carry.base)?.conflict;
  const [myKind, theirKind] = await Promise.all([checkout.kindOf(mine), checkout.kindOf(theirs)]);

  // Another resolution may have dropped my copy, or kept something else of mine where their copy would be.
  const sameName = mine === theirs;
  if (!myKind || holders.holding(mine).some(({ side }) => side === "theirs" || (sameName && side === "mine")))
    return { ...task, origin };
  const inTheWay =
    holders.within(theirs).some(({ side }) => side !== "theirs") ||
    holders.holding(theirs).some(({ side }) => side === "mine");
  const free = origin?.renamed.theirs !== undefined && !sameName && theirKind !== undefined && !blocked && !inTheWay;
  const to = free && choices.some(({ accept }) => accept === "rename") ? theirs : mine;
  return { ...task, origin, theirCopy: free ? theirs : undefined, myCopy: { from: mine, to } };
}

async function follow(merge: MergeInProgress, { carry, origin, myCopy }: Plan): Promise<void> {
  if (myCopy) {
    const { from, to } = myCopy;
    if (to !== from) await merge.checkout.move(from, to);
    merge.follow({ here: to, base: carry.base, mine: carry.mine, theirs: carry.theirs }, from);
    merge.holders.add(to, { side: "both" });
    const { source } = merge.sides.locations;
    await merge.merge([carry.left, inside(source, carry.theirs)], to, ["--ignore-ancestry"]);
  }
  if (origin && (!myCopy || origin.tree?.theirs === "replace")) await fillOldName(merge, origin);
}

/** Brings in what they have under the old name, if it is free. */
async function fillOldName(merge: MergeInProgress, conflict: PathConflict): Promise<void> {
  const { path, names, tree } = conflict;
  if (tree?.theirs === "delete") return;
  if (await merge.checkout.kindOf(path)) return merge.dropAll("theirs", names.theirs);
  await copyTheirs(merge, [conflict]);
  merge.holders.add(path, { side: "theirs" });
}
