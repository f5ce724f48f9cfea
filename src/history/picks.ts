import { CommandError } from "../command-error.ts";
import type { RevisionKeywords } from "../conventions/revision-keywords.ts";
import { code, line } from "../document/document.ts";
import { limits } from "../limits.ts";
import { type Branch, type BranchAt, lineageOf, revisionsBetween } from "./branch.ts";
import type { History } from "./history.ts";
import { resolveRevision } from "./revisions.ts";

/** One item of `--change`, as the range that `svn merge -r FROM:TO` takes. A reversal runs backwards. */
export interface PickedRange {
  from: number;
  to: number;
}

const FORMS = line`Write ${code("5")}, ${code("5,7")} with no space, ${code("5-9")} for a range, or ${code("-5")} to reverse one.`;

/** Reads the values of `--change` as `svn` does, in the order given. A revision keyword works too. */
export function readPicks(values: readonly string[], keywords: RevisionKeywords, history: History): PickedRange[] {
  const items = values
    .flatMap((value) => value.match(/[^\s,]+/g) ?? [""])
    .filter((item, index, all) => item !== all[index - 1]);
  if (items.length > limits.pickedRanges) {
    const cause = `One merge can pick ${limits.pickedRanges} revisions or ranges, and this one has ${items.length}.`;
    throw new CommandError("limit", `${cause} Write ranges as N-M, or merge in parts.`);
  }
  return items.map((item) => {
    const reversed = item.startsWith("-");
    const word = reversed ? item.slice(1) : item;
    const [, start = word, end] = /^(r?\d+)[-–](r?\d+|head)$/i.exec(word) ?? [];
    if (word === "" || /[:{]|^-|-$/.test(word) || (reversed && end !== undefined))
      throw new CommandError("usage", line`${code(values.join(","))} is not a list of revisions. ${FORMS}`);
    const [first = 0, last = first] = [start, end ?? start].map((each) => resolveRevision(each, keywords, history));
    if (first === 0 || last === 0) throw new CommandError("usage", line`There is no change in r0. ${FORMS}`);
    return reversed || first > last ? { from: first, to: last - 1 } : { from: first - 1, to: last };
  });
}

export function isBackward({ from, to }: PickedRange): boolean {
  return from > to;
}

/** As `--change` takes it: `5`, `5-9`, `-5` or `9-5`. */
export function formatPick({ from, to }: PickedRange): string {
  if (Math.abs(from - to) === 1) return from < to ? `${to}` : `-${from}`;
  return from < to ? `${from + 1}-${to}` : `${from}-${to + 1}`;
}

/** The commits that a range takes in, on a branch or on those that it was copied from. Newest first. */
export function revisionsPicked(source: BranchAt, range: PickedRange): number[] {
  return lineageOf(source).flatMap(({ branch, revision }) =>
    ownRevisions(branch, range).filter((each) => each <= revision),
  );
}

/** The branches with a commit in every range. If some of them made the commits at each end, only those. */
export function holdersOf(branches: readonly Branch[], picks: readonly PickedRange[]): Branch[] {
  const holders = branches.filter((branch) => picks.every((range) => ownRevisions(branch, range).length > 0));
  const ends = picks.flatMap(({ from, to }) => [Math.min(from, to) + 1, Math.max(from, to)]);
  const exact = holders.filter(({ revisions }) => ends.every((end) => revisions.includes(end)));
  return exact.length > 0 ? exact : holders;
}

function ownRevisions(branch: Branch, { from, to }: PickedRange): number[] {
  return revisionsBetween(branch, Math.max(branch.created, Math.min(from, to)), Math.max(from, to));
}
