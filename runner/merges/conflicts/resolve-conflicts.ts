import type { Accept, Resolution } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import { decodeUtf8 } from "../../../src/decode-text.ts";
import { code, line } from "../../../src/document/document.ts";
import { limits } from "../../../src/limits.ts";
import type { Checkout } from "../../svn/checkout.ts";
import { repairLinks } from "../edit-files.ts";
import type { MergeInProgress, MergeStep } from "../merge-in-progress.ts";
import { readStatus, type Status } from "../read-status.ts";
import { followRenames } from "./follow-renames.ts";
import { inputsOf, kindsOf, type PathConflict, readConflicts } from "./read-conflicts.ts";
import { type Choice, resolveContents, resolveTrees } from "./take-sides.ts";

/** A resolution without `inputs` is a new one, to be made against the conflict as it is now. */
export interface WantedResolution extends Omit<Resolution, "inputs"> {
  inputs?: string;
  /** For `edited`, text that has yet to be put in the file's own form. */
  typed?: string;
  /** Only a folder above it was named, so it is skipped if the choice does not apply. */
  implied?: boolean;
}

export interface ResolvedConflicts {
  statuses: Status[];
  /** Those that are still open. */
  conflicts: PathConflict[];
  /** Those that were applied. One whose conflict has changed or gone is left out. */
  resolutions: Resolution[];
  /** Whether `svn` has more revisions to merge, once the open conflicts are resolved. */
  unfinished: boolean;
  /** Whether all conflicts appeared in the first round, and none was resolved later or waits for another. */
  oneRound: boolean;
}

/** Applies resolutions in rounds, because following a rename, or merging further revisions, can raise new conflicts. */
export async function resolveConflicts(
  merge: MergeInProgress,
  wanted: readonly WantedResolution[],
  report: MergeStep,
): Promise<ResolvedConflicts> {
  const matcher = new ResolutionMatcher(merge, wanted);
  let left: PathConflict[] = [];
  let { resume } = report;
  let oneRound = resume === undefined;
  for (let round = 0; ; round++) {
    const only = round === 0 ? report.edited : undefined;
    const statuses = await repairLinks(merge.checkout, await readStatus(merge.checkout, only));
    const conflicts = await readConflicts(merge, statuses, left);
    const choices = [];
    for (const conflict of conflicts) choices.push(await matcher.choose(conflict));

    const sided = choices.filter(({ accept }) => accept !== undefined && !followsRename(accept));
    const [trees, contents] = [sided.filter(isTree), sided.filter((choice) => !isTree(choice))];
    await resolveContents(merge, contents);
    await resolveTrees(merge, trees, conflicts);
    const unresolved = choices.filter(({ accept }) => accept === undefined || followsRename(accept));
    const followed = await followRenames(merge, unresolved);
    const closed = new Set([...sided, ...followed].map(({ conflict }) => conflict));
    for (const conflict of closed) matcher.close(conflict);
    const known = new Set(left);
    if (round > 0 && (closed.size > 0 || conflicts.some((conflict) => !known.has(conflict)))) oneRound = false;
    left = conflicts.filter((conflict) => !closed.has(conflict));
    if (closed.size > 0) continue;
    if (resume && left.length === 0) {
      ({ resume } = await resume());
      continue;
    }

    const open = unresolved.filter(({ accept }) => accept === undefined);
    for (const { conflict, content } of open) if (content) await merge.checkout.write(conflict.path, content);
    matcher.checkSomethingApplied();
    return {
      statuses,
      conflicts: open.map(({ conflict, content }) => (content ? { ...conflict, text: undefined } : conflict)),
      resolutions: matcher.applied,
      unfinished: resume !== undefined,
      oneRound: oneRound && !matcher.applied.some(({ accept }) => followsRename(accept)),
    };
  }
}

/** Matches resolutions with conflicts. A path can have several: one for each conflict that it meets in turn. */
export class ResolutionMatcher {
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

/** Why a choice cannot resolve a conflict, if it cannot. */
export function refuseChoice(conflict: PathConflict, accept: Accept): CommandError | undefined {
  const { path, names, text, tree, rename } = conflict;
  const refuse = (reason: string): CommandError =>
    new CommandError("usage", line`${code(path)} ${reason}, so ${code(accept)} does not apply. Take mine or theirs.`);
  if (accept === "edited" && (!text || tree)) return refuse("has no text conflict");
  if (accept === "base" && tree) return refuse("has a tree conflict");
  if (followsRename(accept) && !rename) return refuse("has no rename that both sides' edits could follow");
  // If both sides chose the name, what theirs put there is this very file.
  const isTheirs = tree?.theirs === "replace" && rename?.mine === names.mine && rename.theirs !== rename.mine;
  const taken = accept === "rename-mine" && isTheirs;
  return taken ? refuse("is the name of something new in theirs") : undefined;
}

function followsRename(accept: Accept): boolean {
  return accept === "rename" || accept === "rename-mine";
}

function isTree({ conflict }: Choice): boolean {
  return conflict.tree !== undefined;
}

const MARK = "\uFEFF";

/** The bytes that `--accept edited` asks for. Typed text takes the encoding, byte-order mark and line ends of mine. */
async function editedBytes(
  checkout: Checkout,
  { path, text }: PathConflict,
  { typed, content = "" }: { typed?: string; content?: string },
): Promise<Buffer> {
  if (!text || (await checkout.kindOf(text.mine)) !== "file") {
    const cause = line`${code(path)} is not a plain file, so it cannot be edited. Take mine or theirs.`;
    throw new CommandError("usage", cause);
  }
  if (typed === undefined) return Buffer.from(content, "base64");
  const read = async (file: string): Promise<Buffer> => (await checkout.read(file, limits.outcomeBytes)) ?? Buffer.of();
  const [mine, theirs] = await Promise.all([read(text.mine), read(text.theirs)]);
  const body = typed.replace(/^\uFEFF/, "").replace(/(?<=[^\r\n])$/, "\n");

  const utf16 = { fffe: "utf-16le", feff: "utf-16be" }[mine.toString("hex", 0, 2)];
  if (utf16) {
    const bytes = Buffer.from(MARK + withLineEndsOf(new TextDecoder(utf16).decode(mine), body), "utf16le");
    return utf16 === "utf-16be" ? bytes.swap16() : bytes;
  }
  const lines = withLineEndsOf(mine.toString("latin1"), body);
  // Plain ASCII shows no encoding, and then theirs may.
  const unicode = decodeUtf8(mine.some((byte) => byte > 0x7f) ? mine : theirs);
  if (unicode !== undefined) return Buffer.from((mine.toString("utf8", 0, 3) === MARK ? MARK : "") + lines);
  const [foreign] = /[\u0100-\u{10FFFF}]/u.exec(lines) ?? [];
  if (foreign === undefined) return Buffer.from(lines, "latin1");
  throw new CommandError(
    "usage",
    line`${code(path)} is in Latin-1, which has no ${code(foreign)}. Leave it out, or give exact bytes with ${code("--base64")}.`,
  );
}

function withLineEndsOf(file: string, text: string): string {
  const ends = Map.groupBy(file.match(/\r\n?|\n/g) ?? [], (end) => end);
  const [commonest] = [...ends].sort(([, a], [, b]) => b.length - a.length);
  return text.replace(/\r\n?|\n/g, commonest?.[0] ?? "\n");
}
