import { formatDay, formatMinute } from "../time.ts";

/** "1 file", "3 files", or "no files". */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  if (amount === 0) return `no ${plural}`;
  return `${amount.toLocaleString("en")} ${amount === 1 ? singular : plural}`;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The first line of a log message that says anything, short enough for a table. */
export function firstLine(message: string): string {
  const first = message.trimStart().split(/[\r\n]/, 1)[0] ?? "";
  return first.length > 160 ? `${first.slice(0, 159).toWellFormed()}…` : first;
}

/** "#1, #23". */
export function ticketList(tickets: readonly number[]): string {
  return tickets.map((ticket) => `#${ticket}`).join(", ");
}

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
