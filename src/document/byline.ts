import { formatDay, formatMinute } from "../time.ts";

// A revision can lack either, and `authz` can withhold both. A missing author is "", and a missing date is 0.

export function authorName(author: string): string {
  return author || "(no author)";
}

export function commitDay(date: number): string {
  return date === 0 ? "(no date)" : formatDay(date);
}

/** `by alice, 2026-03-01 14:05 UTC`. */
export function byline({ author, date }: { author: string; date: number }): string {
  return `by ${authorName(author)}, ${date === 0 ? commitDay(date) : `${formatMinute(date)} UTC`}`;
}
