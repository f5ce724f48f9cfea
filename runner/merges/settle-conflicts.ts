import type { Accept, Resolution } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import { carryEdits } from "./carry-edits.ts";
import { editedBytes } from "./edited-bytes.ts";
import { mendLinks } from "./mend-files.ts";
import type { MergeInProgress, MergeStep } from "./merge-in-progress.ts";
import { inputsOf, kindsOf, type PathConflict, readConflicts } from "./read-conflicts.ts";
import { readStatus, type Status } from "./read-status.ts";
import { type Choice, settleContents, settleTrees } from "./take-sides.ts";

/** A resolution without `inputs` is a new one, to be made against the conflict as it is now. */
export interface WantedResolution extends Omit<Resolution, "inputs"> {
  inputs?: string;
  /** For `edited`, text that has yet to be put in the file's own form. */
  typed?: string;
  /** Only a folder above it was named, so it is passed over if the choice does not apply. */
  implied?: boolean;
}

export interface Settled {
  statuses: Status[];
  /** Those that are still open. */
  conflicts: PathConflict[];
  /** Those that were applied. One whose conflict has changed or gone is left out. */
  resolutions: Resolution[];
  /** Whether `svn` has more revisions to merge, once the open conflicts are settled. */
  unfinished: boolean;
  /** Whether every conflict was there from the start, and none was settled later or waits for another. */
  oneRound: boolean;
}

/** Applies resolutions in rounds, because carrying an edit across a rename, or merging on, can raise new conflicts. */
export async function settleConflicts(
  merge: MergeInProgress,
  wanted: readonly WantedResolution[],
  report: MergeStep,
): Promise<Settled> {
  const chooser = new Chooser(merge, wanted);
  let left: PathConflict[] = [];
  let { resume } = report;
  let oneRound = resume === undefined;
  for (let round = 0; ; round++) {
    const only = round === 0 ? report.edited : undefined;
    const statuses = await mendLinks(merge.checkout, await readStatus(merge.checkout, only));
    const conflicts = await readConflicts(merge, statuses, left);
    const choices = [];
    for (const conflict of conflicts) choices.push(await chooser.choose(conflict));

    const sided = choices.filter(({ accept }) => accept !== undefined && !isCarry(accept));
    const [trees, contents] = [sided.filter(isTree), sided.filter((choice) => !isTree(choice))];
    await settleContents(merge, contents);
    await settleTrees(merge, trees, conflicts);
    const unsettled = choices.filter(({ accept }) => accept === undefined || isCarry(accept));
    const carried = await carryEdits(merge, unsettled);
    const closed = new Set([...sided, ...carried].map(({ conflict }) => conflict));
    for (const conflict of closed) chooser.close(conflict);
    const known = new Set(left);
    if (round > 0 && (closed.size > 0 || conflicts.some((conflict) => !known.has(conflict)))) oneRound = false;
    left = conflicts.filter((conflict) => !closed.has(conflict));
    if (closed.size > 0) continue;
    if (resume && left.length === 0) {
      ({ resume } = await resume());
      continue;
    }

    const open = unsettled.filter(({ accept }) => accept === undefined);
    for (const { conflict, content } of open) if (content) await merge.checkout.write(conflict.path, content);
    chooser.checkSomethingApplied();
    return {
      statuses,
      conflicts: open.map(({ conflict, content }) => (content ? { ...conflict, text: undefined } : conflict)),
      resolutions: chooser.applied,
      unfinished: resume !== undefined,
      oneRound: oneRound && !chooser.applied.some(({ accept }) => isCarry(accept)),
    };
  }
}

/** Matches resolutions with conflicts. A path can have several: one for each conflict that it meets in turn. */
export class Chooser {
  readonly applied: Resolution[] = [];
  readonly #merge: MergeInProgress;
  readonly #untried: Map<string, WantedResolution[]>;
  /** What has been chosen for conflicts that `svn` still holds. */
  readonly #chosen = new Map<string, Omit<Choice, "conflict">>();
  #passedOver: CommandError | undefined;
  #appliedNew = false;

  constructor(merge: MergeInProgress, wanted: readonly WantedResolution[]) {
    this.#merge = merge;
    this.#untried = Map.groupBy(wanted, ({ path }) => path);
  }

  async choose(conflict: PathConflict): Promise<Choice> {
    const { path, properties } = conflict;
    if (kindsOf(conflict).length === 0) return { conflict, accept: "edited" };
    const choice = { ...this.#chosen.get(path) };
    const untried = this.#untried.get(path) ?? [];
    const inputs = untried.length > 0 ? await inputsOf(this.#merge, conflict) : "";
    for (const wanted of untried.filter((each) => (each.inputs ?? inputs) === inputs)) {
      if (choice.accept !== undefined) break;
      untried.splice(untried.indexOf(wanted), 1);
      const refusal = refuseChoice(conflict, wanted.accept);
      const isNew = wanted.inputs === undefined;
      if (refusal && isNew && !wanted.implied) throw refusal;
      if (isNew) this.#passedOver ??= refusal;
      if (refusal) continue;
      const { accept } = wanted;
      const content = accept === "edited" ? await editedBytes(this.#merge.checkout, conflict, wanted) : undefined;
      choice.content ??= content;
      // Edited text says nothing of a property, which needs a resolution of its own.
      if (accept !== "edited" || !properties) choice.accept = accept;
      this.applied.push({ path, accept, inputs, content: content?.toString("base64") });
      this.#appliedNew ||= isNew;
    }
    this.#chosen.set(path, choice);
    return { conflict, ...choice };
  }

  close({ path }: PathConflict): void {
    this.#chosen.delete(path);
  }

  checkSomethingApplied(): void {
    if (this.#passedOver && !this.#appliedNew) throw this.#passedOver;
  }
}

/** Why a choice cannot settle a conflict, if it cannot. */
export function refuseChoice(conflict: PathConflict, accept: Accept): CommandError | undefined {
  const { path, names, text, tree, carry } = conflict;
  const refuse = (reason: string): CommandError =>
    new CommandError("usage", line`${code(path)} ${reason}, so ${code(accept)} does not apply. Take mine or theirs.`);
  if (accept === "edited" && (!text || tree)) return refuse("has no text conflict");
  if (accept === "base" && tree) return refuse("has a tree conflict");
  if (isCarry(accept) && !carry) return refuse("has no rename that both sides' edits could follow");
  // If both sides chose the name, what theirs put there is this very file.
  const isTheirs = tree?.theirs === "replace" && carry?.mine === names.mine && carry.theirs !== carry.mine;
  const taken = accept === "rename-mine" && isTheirs;
  return taken ? refuse("is the name of something new in theirs") : undefined;
}

function isCarry(accept: Accept): boolean {
  return accept === "rename" || accept === "rename-mine";
}

function isTree({ conflict }: Choice): boolean {
  return conflict.tree !== undefined;
}
