import { distance } from "fastest-levenshtein";
import { code, type Line, line } from "./document/document.ts";

/** The candidate that a mistyped word most likely meant, if any is close. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  const word = typed.toLowerCase().slice(0, 200);
  let best: string | undefined;
  let bestScore = Math.max(2, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const name = candidate.toLowerCase();
    const edits = distance(word, name);
    const score = word.length >= 3 && name.includes(word) ? Math.min(edits, 2.5) : edits;
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

/** " Did you mean X?", or nothing when there is no X. */
export function didYouMean(suggestion: string | undefined): Line {
  return suggestion === undefined ? [] : line` Did you mean ${code(suggestion)}?`;
}
