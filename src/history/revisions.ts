import { CommandError } from "../command-error.ts";
import type { RevisionKeywords } from "../conventions/revision-keywords.ts";
import { code, line, next } from "../document/document.ts";
import { didYouMean, nearest } from "../nearest.ts";
import type { History } from "./history.ts";

/** Turns `112`, `r112`, `HEAD`, `{2026-03-01}` or a keyword into a revision that exists. */
export function resolveRevision(typed: string, keywords: RevisionKeywords, history: History): number {
  const revision = readRevision(typed, keywords, history);
  if (revision === undefined) {
    const suggestion = didYouMean(nearest(typed, [...keywords.keys(), "HEAD"]));
    const cause = line`${code(typed)} is not a revision number, a date in braces or a revision keyword.${suggestion}`;
    throw new CommandError("not-found", cause, next("To see the keywords", "keyword-print"));
  }
  if (revision > history.head) {
    throw new CommandError("not-found", `There is no revision ${revision}. The newest is r${history.head}.`);
  }
  return revision;
}

/** Reads `N` or `N:M`. */
export function resolveRange(
  typed: string,
  keywords: RevisionKeywords,
  history: History,
): [first: number, second: number | undefined] {
  // A colon inside braces belongs to a time of day.
  const [first = "", second, ...extra] = typed.split(/:(?![^{]{0,100}\})/);
  if (extra.length > 0) throw new CommandError("usage", line`${code(typed)} is not a range. Write ${code("N:M")}.`);
  const resolve = (part: string): number => resolveRevision(part, keywords, history);
  return [resolve(first), second === undefined ? undefined : resolve(second)];
}

export function readRevision(typed: string, keywords: RevisionKeywords, history: History): number | undefined {
  const word = typed.trim().toLowerCase();
  if (word === "head") return history.head;
  if (/^\d+$/.test(word)) return Number(word);
  const [, day, time = "00:00", zone = "z"] =
    /^\{(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d:?\d\d)?)?\}$/.exec(word) ?? [];
  if (day !== undefined) {
    const moment = Date.parse(`${day}T${time}${zone.toUpperCase()}`);
    // JavaScript would take 30 February for a day in March.
    const exists = !Number.isNaN(moment) && new Date(day).toISOString().startsWith(day);
    return exists ? revisionAt(moment, word, history) : undefined;
  }
  return keywords.get(word) ?? (/^r\d+$/.test(word) ? Number(word.slice(1)) : undefined);
}

/** The commit that follows the answer may have no date, and then nobody can say on which side of the moment it fell. */
function revisionAt(moment: number, typed: string, history: History): number {
  const revision = history.revisionAt(moment);
  for (let later = revision + 1; later <= history.head && history.commit(later).date === 0; later++) {
    if (history.commit(later).changes.length === 0) continue;
    const cause = line`r${later} has no date, so ${code(typed)} could be before or after it.`;
    throw new CommandError("usage", line`${cause} Give a revision number, such as ${code(String(revision))}.`);
  }
  return revision;
}
