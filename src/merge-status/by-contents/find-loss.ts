import { limits } from "../../limits.ts";
import type { Lines } from "../../match-lines.ts";
import {
  afterCommit,
  editOf,
  type Hunk,
  heldBy,
  hunksBetween,
  meets,
  type OwnEdit,
  positionAfter,
  TooMuchToCompare,
} from "./edits.ts";

/** Something that can be read as lines, as one commit left it: a file's text, a property, or what kind of thing it is. */
export interface Version {
  revision: number;
  read: () => Promise<Lines>;
  /** It was taken whole from elsewhere, so it is no edit of the version before it. */
  takenWhole?: boolean;
}

/** Oldest first. The first is from before two branches forked, so it is the same for both. */
export type Versions = readonly [Version, ...Version[]];

export interface Loss {
  reason: "never arrived" | "taken out" | "too much to compare";
  /** The commit that made the change. */
  revision: number;
}

/** The first change in `mine` that `theirs` lacks. One that `theirs` had, and then edited further, is not lacking. */
export async function findLoss(mine: Versions, theirs: Versions): Promise<Loss | undefined> {
  const [tip = mine[0], head = theirs[0]] = [mine.at(-1), theirs.at(-1)];
  const [text, today] = await Promise.all([tip.read(), head.read()]);
  if (text.length === today.length && text.every((line, index) => line === today[index])) return undefined;
  try {
    const isHeld = heldBy(today, text);
    const edits = [...(await ownEdits(mine, theirs)), ...(await netEdits(mine, theirs))];
    const missing = edits.filter((edit) => !isHeld(edit));
    if (missing.length === 0) return undefined;
    const first = indexAt(theirs, Math.min(...missing.map(({ revision }) => revision)));
    const since = theirs.slice(Math.max(0, first - 1));
    const targetVersions = new TargetVersions(text, await readAll(since), (index) => since[index]?.takenWhole ?? false);
    for (const edit of missing) {
      const reason = targetVersions.lossOf(edit, indexAt(since, edit.revision));
      if (reason) return { reason, revision: edit.revision };
    }
    return undefined;
  } catch (error) {
    if (error instanceof TooMuchToCompare) return { reason: "too much to compare", revision: tip.revision };
    throw error;
  }
}

/** The edits in the last of `mine`, without those that `theirs` had first, as when a merge brought them. */
async function ownEdits(mine: Versions, theirs: Versions): Promise<OwnEdit[]> {
  const texts = await readAll(mine);
  let edits: OwnEdit[] = [];
  for (const [index, { revision }] of mine.entries()) {
    const [before, after] = [texts[index - 1], texts[index]];
    if (!before || !after) continue;
    const theyHad = heldBy(await textBefore(theirs, revision), after);
    edits = afterCommit(edits, hunksBetween(before, after), (hunk) => !theyHad(editOf(hunk)), revision);
  }
  return edits;
}

/**
 * What `mine` has changed in all, where `theirs` had no part in it. Among lines that repeat, an edit that is followed
 * commit by commit can slip from its place, and then seem to be held.
 */
async function netEdits(mine: Versions, theirs: Versions): Promise<OwnEdit[]> {
  const [fork, first] = mine;
  const [base, text] = await Promise.all([fork.read(), (mine.at(-1) ?? fork).read()]);
  const offered = new Set(await Promise.all(mine.slice(1).map(({ revision }) => textBefore(theirs, revision))));
  const theirHunks = [...offered].flatMap((lines) => hunksBetween(base, lines));
  const theyAdded = new Set(theirHunks.flatMap(({ added }) => added));
  const theyRemoved = new Set(theirHunks.flatMap(({ removed }) => removed));
  return hunksBetween(base, text)
    .filter(
      ({ added, removed }) => theyAdded.isDisjointFrom(new Set(added)) && theyRemoved.isDisjointFrom(new Set(removed)),
    )
    .map((hunk) => ({ ...editOf(hunk), revision: (first ?? fork).revision }));
}

function textBefore(versions: Versions, revision: number): Promise<Lines> {
  return (versions[indexAt(versions, revision - 1)] ?? versions[0]).read();
}

/** The versions that the target went through. */
class TargetVersions {
  readonly #text: Lines;
  readonly #versions: readonly Lines[];
  readonly #isTakenWhole: (index: number) => boolean;
  readonly #holds: ReturnType<typeof heldBy>[] = [];
  readonly #steps: Hunk[][] = [];
  /** The version in which each line first shows. */
  readonly #firstSeen = new Map<string, number>();

  constructor(text: Lines, versions: readonly Lines[], isTakenWhole: (index: number) => boolean) {
    this.#text = text;
    this.#versions = versions;
    this.#isTakenWhole = isTakenWhole;
    for (const [index, lines] of versions.entries())
      for (const line of lines) if (!this.#firstSeen.has(line)) this.#firstSeen.set(line, index);
  }

  /** Nothing, if the edit arrived at `earliest` or later, and has only been edited further since. */
  lossOf(edit: OwnEdit, earliest: number): Loss["reason"] | undefined {
    const last = this.#versions.findLastIndex((_, index) => index >= earliest && this.#has(edit, index));
    if (last < 0) return "never arrived";
    let arrival = last;
    while (arrival > 0 && this.#has(edit, arrival - 1)) arrival--;

    const placing = hunksBetween(this.#text, this.#versions[last] ?? []);
    const start = positionAfter(edit.start, placing);
    let place = { ...edit, start, end: edit.end > edit.start ? positionAfter(edit.end - 1, placing) + 1 : start };
    // A conflict can have the edit push out lines that it never knew of.
    const written = new Set(this.#text.slice(edit.start, edit.end));
    const arriving = this.#stepTo(arrival).filter(({ added }) => added.some((line) => written.has(line)));
    const displaced = new Set([...edit.removed, ...arriving.flatMap(({ removed }) => removed)]).difference(written);

    for (let index = last + 1; index < this.#versions.length; index++) {
      const hunks = this.#stepTo(index);
      const cameBack = (line: string): boolean => displaced.has(line);
      if (hunks.some((hunk) => meets(hunk, place) && hunk.added.some(cameBack))) return "taken out";
      const over = hunks.filter((hunk) => overlap(hunk, place) > 0);
      if (!over.every((hunk) => this.#improves(hunk, place, index))) return "taken out";
      // The first step is the one that lost it, so it must be seen to write over it.
      const writesOver = (hunk: Hunk): boolean => meets(hunk, place) && this.#writesNew(hunk, index);
      if (index === last + 1 && !hunks.some(writesOver)) return "taken out";
      const ends = over.map(({ to, added }) => to + added.length);
      const moved = positionAfter(place.start, hunks);
      const end = place.end > place.start ? positionAfter(place.end - 1, hunks) + 1 : moved;
      place = { ...place, start: moved, end: Math.max(end, ...ends) };
    }
    return undefined;
  }

  /** It must add new text, and more than a rewording of the neighbouring lines that it also replaced. */
  #improves(hunk: Hunk, place: OwnEdit, index: number): boolean {
    const neighbours = place.removed.length > 0 ? 0 : hunk.removed.length - overlap(hunk, place);
    return hunk.added.length > neighbours && this.#writesNew(hunk, index);
  }

  #writesNew({ added }: Hunk, index: number): boolean {
    return !this.#isTakenWhole(index) && added.some((line) => this.#firstSeen.get(line) === index);
  }

  #has(edit: OwnEdit, index: number): boolean {
    this.#holds[index] ??= heldBy(this.#versions[index] ?? [], this.#text);
    return this.#holds[index](edit);
  }

  #stepTo(index: number): Hunk[] {
    this.#steps[index] ??= index > 0 ? hunksBetween(this.#versions[index - 1] ?? [], this.#versions[index] ?? []) : [];
    return this.#steps[index];
  }
}

/** How many of an edit's lines a hunk removes. */
function overlap({ from, removed }: Hunk, { start, end }: OwnEdit): number {
  return Math.min(end, from + removed.length) - Math.max(start, from);
}

function indexAt(versions: readonly Version[], revision: number): number {
  return Math.max(
    0,
    versions.findLastIndex((version) => version.revision <= revision),
  );
}

function readAll(versions: readonly Version[]): Promise<Lines[]> {
  // Each version takes a call to the server.
  if (versions.length > limits.versionsTraced) throw new TooMuchToCompare();
  return Promise.all(versions.map(({ read }) => read()));
}
