import { linesOf } from "../../../src/match-lines.ts";
import { unchangedLines } from "../../diff/compare-text.ts";

export const SIDES = ["mine", "base", "theirs"] as const;
export type Side = (typeof SIDES)[number];
export type Versions = Record<Side, string>;

/** A stretch of a text, in characters. */
export interface Span {
  from: number;
  to: number;
}

/** A region that either side changed. */
export interface Hunk {
  texts: Versions;
  /** Where it lies in each version. */
  spans: Record<Side, Span>;
  /** The side that a clean merge takes. A conflict has none. */
  clean: Side | undefined;
}

/** The result as it stands, and where each hunk lies in it. */
export interface Draft {
  text: string;
  spans: Span[];
}

export type Choice = Side | "both";

/** Stands in the result for a conflict that is still open. */
export const OPEN_CONFLICT = "<<<<<<< Take a side, or replace this line >>>>>>>\n";

/** Finds the hunks of a three-way merge, and makes a first draft with the clean ones already chosen. */
export function findHunks(versions: Versions): { hunks: Hunk[]; draft: Draft } {
  const hunks: Hunk[] = [];
  const draft: Draft = { text: "", spans: [] };
  const at = { mine: 0, base: 0, theirs: 0 };

  for (const texts of regionsOf(versions)) {
    const span = (side: Side): Span => ({ from: at[side], to: at[side] + texts[side].length });
    const clean = cleanSide(texts);
    const chosen = clean ? texts[clean] : OPEN_CONFLICT;
    if (clean !== "base") {
      hunks.push({ texts, clean, spans: { mine: span("mine"), base: span("base"), theirs: span("theirs") } });
      draft.spans.push({ from: draft.text.length, to: draft.text.length + chosen.length });
    }
    draft.text += chosen;
    for (const side of SIDES) at[side] += texts[side].length;
  }
  return { hunks, draft };
}

export function textOf({ texts }: Hunk, choice: Choice): string {
  if (choice !== "both") return texts[choice];
  const unfinished = /[^\n]$/.test(texts.mine) && texts.theirs !== "";
  return texts.mine + (unfinished ? "\n" : "") + texts.theirs;
}

/** What the result now holds for a hunk. It is read from the text, so that it follows typing and undo. */
export function stateOf(hunk: Hunk, text: string): Choice | "edited" | "open" {
  const choices: Choice[] = [hunk.clean ?? "mine", ...SIDES, "both"];
  return choices.find((choice) => textOf(hunk, choice) === text) ?? (/<{7}|>{7}/.test(text) ? "open" : "edited");
}

function cleanSide({ mine, base, theirs }: Versions): Side | undefined {
  if (mine === base) return theirs === base ? "base" : "theirs";
  return theirs === base || theirs === mine ? "mine" : undefined;
}

/** Cuts all three versions at each line of the base that both sides kept, as diff3 does. Nothing is left over. */
function* regionsOf(versions: Versions): Generator<Versions> {
  const lines = { mine: linesOf(versions.mine), base: linesOf(versions.base), theirs: linesOf(versions.theirs) };
  const [inMine, inTheirs] = [unchangedLines(lines.base, lines.mine), unchangedLines(lines.base, lines.theirs)];
  let next = { mine: 0, base: 0, theirs: 0 };

  function upTo(end: Record<Side, number>): Versions {
    const between = (side: Side): string => lines[side].slice(next[side], end[side]).join("");
    return { mine: between("mine"), base: between("base"), theirs: between("theirs") };
  }
  for (const [base, line] of lines.base.entries()) {
    const [mine, theirs] = [inMine.get(base), inTheirs.get(base)];
    if (mine === undefined || theirs === undefined) continue;
    yield upTo({ mine, base, theirs });
    yield { mine: line, base: line, theirs: line };
    next = { mine: mine + 1, base: base + 1, theirs: theirs + 1 };
  }
  yield upTo({ mine: lines.mine.length, base: lines.base.length, theirs: lines.theirs.length });
}
