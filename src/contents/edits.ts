import { type Hunk, hunksBetween, type Lines } from "./hunks.ts";

/** A stretch of a text that someone wrote, and the lines that they took out for it. Either may be empty. */
export interface Edit {
  start: number;
  end: number;
  removed: Lines;
}

export interface OwnEdit extends Edit {
  /** The last commit that had a part in it. */
  revision: number;
}

export function editOf({ to, added, removed }: Hunk): Edit {
  return { start: to, end: to + added.length, removed };
}

/** A test of whether `other` has an edit of `text`, in the same place. */
export function heldBy(other: Lines, text: Lines): (edit: Edit) => boolean {
  // A file that is not there lacks every line, which is no sign that a cut was made in it.
  if (other.length === 0 && text.length > 0) return (): boolean => false;
  const hunks = hunksBetween(other, text);
  const onlyInOther = new Set(hunks.flatMap(({ removed }) => removed));
  const repeated = repeatsIn(text).union(repeatsIn(other));
  const gone = onlyInOther.difference(new Set(text));
  return ({ start, end, removed }: Edit): boolean => {
    // A cut's place can slip as the lines around it change, so a line that went for good must be nowhere.
    if (removed.some((line) => gone.has(line))) return false;
    // Among lines that repeat, two comparisons can place the same difference differently.
    let [low, high] = [start, end];
    while (low > 0 && repeated.has(text[low - 1] ?? "")) low--;
    while (high < text.length && repeated.has(text[high] ?? "")) high++;
    const [written, takenOut] = [new Set(text.slice(start, end)), new Set(removed)];
    return !hunks.some((hunk) => {
      const hunkEnd = hunk.to + hunk.added.length;
      if (hunkEnd < low || hunk.to > high) return false;
      const inItsPlace =
        start === end && hunk.to <= start && start <= hunkEnd && hunk.removed.length > hunk.added.length;
      return (
        inItsPlace ||
        hunk.added.some((line) => written.has(line) || onlyInOther.has(line)) ||
        hunk.removed.some((line) => takenOut.has(line))
      );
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
  const carried = edits.flatMap((edit) => {
    const met = hunks.filter((hunk) => meets(hunk, edit));
    const back = new Set(met.flatMap(({ added }) => added));
    const removed = edit.removed.filter((line) => !back.has(line));
    const pieces = piecesLeft(edit, hunks);
    if (pieces.length === 0 && removed.length > 0) {
      // If new lines have come to a cut, it may lie anywhere among them, so it takes them in.
      const gap = positionAfter(edit.start, hunks);
      const start = met.reduce((low, { to }) => Math.min(low, to), gap);
      const end = met.reduce((high, { to, added }) => Math.max(high, to + added.length), gap);
      return [{ ...edit, start, end, removed }];
    }
    return pieces.map((piece) => ({ ...edit, ...piece, removed }));
  });
  const made = hunks.filter(isOwn).map((hunk) => ({ ...editOf(hunk), revision }));
  const joined: OwnEdit[] = [];
  for (const edit of [...carried, ...made].sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (!last || last.end < edit.start) joined.push(edit);
    else {
      last.end = Math.max(last.end, edit.end);
      last.removed = [...last.removed, ...edit.removed];
      last.revision = Math.max(last.revision, edit.revision);
    }
  }
  return joined;
}

/** Whether a hunk changes an edit's lines or those right beside it. */
export function meets({ from, removed }: Hunk, { start, end }: Edit): boolean {
  return from <= end && start <= from + removed.length;
}

/** Where a position in the older text is in the newer. One inside a hunk goes to the hunk's start. */
export function positionAfter(position: number, hunks: readonly Hunk[]): number {
  const hunk = hunks.findLast(({ from }) => from <= position);
  if (!hunk) return position;
  const beyond = position - hunk.from - hunk.removed.length;
  return beyond < 0 ? hunk.to : hunk.to + hunk.added.length + beyond;
}

/** The runs of an edit's lines that the hunks leave, as they lie in the newer text. */
function piecesLeft({ start, end }: Edit, hunks: readonly Hunk[]): { start: number; end: number }[] {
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
