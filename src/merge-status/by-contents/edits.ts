import { limits } from "../../limits.ts";
import { type Lines, matchLines } from "../../match-lines.ts";

/** One difference between two texts: `removed` gave way to `added`. */
export interface Hunk {
  /** Where it starts in the older text, and in the newer. */
  from: number;
  to: number;
  removed: Lines;
  added: Lines;
}

export class TooMuchToCompare extends Error {}

export function hunksBetween(older: Lines, newer: Lines): Hunk[] {
  const matches = matchLines(older, newer, limits.movedLines);
  if (!matches) throw new TooMuchToCompare();
  const hunks: Hunk[] = [];
  let [from, to] = [0, 0];
  for (const [nextFrom, nextTo] of matches.set(older.length, newer.length)) {
    if (nextFrom > from || nextTo > to)
      hunks.push({ from, to, removed: older.slice(from, nextFrom), added: newer.slice(to, nextTo) });
    [from, to] = [nextFrom + 1, nextTo + 1];
  }
  return hunks;
}

interface Span {
  start: number;
  end: number;
}

/** A range of lines that someone wrote, and the lines that they replaced. Either may be empty. */
export interface Edit extends Span {
  removed: Lines;
  /** Where those lines may have been. It grows as new lines come beside it, since they could lie on either side. */
  reach: Span;
}

export interface OwnEdit extends Edit {
  /** The last commit that had a part in it. */
  revision: number;
}

export function editOf({ to, added, removed }: Hunk): Edit {
  const span = { start: to, end: to + added.length };
  return { ...span, removed, reach: span };
}

/** A test of whether `other` has an edit of `text`, in the same place. */
export function heldBy(other: Lines, text: Lines): (edit: Edit) => boolean {
  // A missing file lacks every line, which does not show that the lines were deleted from it.
  if (other.length === 0 && text.length > 0) return (): boolean => false;
  const hunks = hunksBetween(other, text);
  const onlyInOther = new Set(hunks.flatMap(({ removed }) => removed));
  const repeated = repeatsIn(text).union(repeatsIn(other));
  /** Among lines that repeat, two comparisons can place the same difference differently. */
  function hunksNear({ start, end }: Span): Hunk[] {
    let [low, high] = [start, end];
    while (low > 0 && repeated.has(text[low - 1] ?? "")) low--;
    while (high < text.length && repeated.has(text[high] ?? "")) high++;
    return hunks.filter(({ to, added }) => to + added.length >= low && to <= high);
  }
  return ({ start, end, removed, reach }: Edit): boolean => {
    const [written, takenOut] = [new Set(text.slice(start, end)), new Set(removed)];
    if (hunksNear(reach).some((hunk) => hunk.removed.some((line) => takenOut.has(line)))) return false;
    return !hunksNear({ start, end }).some(({ to, added, removed }) => {
      const inItsPlace = start === end && to <= start && start <= to + added.length && removed.length > added.length;
      return inItsPlace || added.some((line) => written.has(line) || onlyInOther.has(line));
    });
  };
}

/** Takes a text's own edits through one more commit, whose hunks are either `own` or came from elsewhere. */
export function afterCommit(
  edits: readonly OwnEdit[],
  hunks: readonly Hunk[],
  isOwn: (hunk: Hunk) => boolean,
  revision: number,
): OwnEdit[] {
  const shifted = edits.flatMap((edit) => {
    const back = new Set(hunks.filter((hunk) => meets(hunk, edit)).flatMap(({ added }) => added));
    const removed = edit.removed.filter((line) => !back.has(line));
    const reach = spanAfter(edit.reach, hunks);
    const pieces = piecesLeft(edit, hunks);
    if (pieces.length === 0 && removed.length > 0) {
      const gap = positionAfter(edit.start, hunks);
      return [{ ...edit, start: gap, end: gap, removed, reach }];
    }
    return pieces.map((piece) => ({ ...edit, ...piece, removed, reach }));
  });
  const made = hunks.filter(isOwn).map((hunk) => ({ ...editOf(hunk), revision }));
  const joined: OwnEdit[] = [];
  for (const edit of [...shifted, ...made].sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (!last || last.end < edit.start) joined.push(edit);
    else {
      last.end = Math.max(last.end, edit.end);
      last.removed = [...last.removed, ...edit.removed];
      last.reach = spanning(last.reach, edit.reach);
      last.revision = Math.max(last.revision, edit.revision);
    }
  }
  return joined;
}

/** Whether a hunk changes an edit's lines or those right beside it. */
export function meets({ from, removed }: Hunk, { start, end }: Span): boolean {
  return from <= end && start <= from + removed.length;
}

/** Where a position in the older text is in the newer. One inside a hunk goes to the hunk's start. */
export function positionAfter(position: number, hunks: readonly Hunk[]): number {
  const hunk = hunks.findLast(({ from }) => from <= position);
  if (!hunk) return position;
  const beyond = position - hunk.from - hunk.removed.length;
  return beyond < 0 ? hunk.to : hunk.to + hunk.added.length + beyond;
}

/** A span as it lies in the newer text, with all that the hunks wrote in it or right beside it. */
function spanAfter(span: Span, hunks: readonly Hunk[]): Span {
  const moved = { start: positionAfter(span.start, hunks), end: positionAfter(span.end, hunks) };
  return hunks.filter((hunk) => meets(hunk, span)).reduce<Span>((wider, hunk) => spanning(wider, editOf(hunk)), moved);
}

function spanning(one: Span, other: Span): Span {
  return { start: Math.min(one.start, other.start), end: Math.max(one.end, other.end) };
}

/** The runs of an edit's lines that the hunks leave, as they lie in the newer text. */
function piecesLeft({ start, end }: Span, hunks: readonly Hunk[]): Span[] {
  const pieces = [];
  let next = start;
  for (const { from, removed } of [...hunks.filter((hunk) => hunk.from < end), { from: end, removed: [] }]) {
    if (from > next) {
      const moved = positionAfter(next, hunks);
      pieces.push({ start: moved, end: moved + from - next });
    }
    next = Math.max(next, from + removed.length);
  }
  return pieces;
}

function repeatsIn(lines: Lines): Set<string> {
  const [seen, repeated] = [new Set<string>(), new Set<string>()];
  for (const line of lines) (seen.has(line) ? repeated : seen).add(line);
  return repeated;
}
