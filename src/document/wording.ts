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
