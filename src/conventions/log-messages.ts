import { limits } from "../limits.ts";
import { formatLocation, type Location } from "./paths.ts";

// People keep using fcm on the same repository, so each of these matches its message to the byte.

export function createdRecord(branch: string, source: Location, tickets: readonly number[]): string {
  const prefix = tickets.length > 0 ? `${tickets.map((ticket) => `#${ticket}`).join(",")}: ` : "";
  return `${prefix}Created ${branch} from ${formatLocation(source)}.\n`;
}

export function deletedRecord(branch: string): string {
  return `Deleted ${branch}.\n`;
}

export function projectRecord(name: string): string {
  return `${name}: new project.\n`;
}

export function mergedRecord(target: string, source: Location, base: Location): string {
  return `Merged into ${target}: ${formatLocation(source)} cf. ${formatLocation(base)}\n`;
}

/** For a merge that Subversion tracks. Nothing reads it back. Revisions come newest first. */
export function trackedRecord(target: string, source: string, revisions: readonly number[]): string {
  const [newest, oldest] = [revisions[0], revisions.at(-1)];
  const span = newest === undefined ? "" : newest === oldest ? ` (r${newest})` : ` (r${oldest} to r${newest})`;
  return `Merged ${source} into ${target}${span}.\n`;
}

export function customRangeRecord(target: string, source: Location, from: number, to: number): string {
  return `Custom merge into ${target}: r${to} cf. r${from} of ${formatLocation(source)}\n`;
}

export function customPairRecord(target: string, first: Location, second: Location): string {
  return `Custom merge into ${target}: ${formatLocation(first)} cf. ${formatLocation(second)}\n`;
}

export function reversedRecord(target: string, from: number, to: number): string {
  return `Reversed r${from - to === 1 ? from : `${from}:${to}`} of ${target}\n`;
}

/** The line with which older releases of FCM name a ticket. */
export function ticketLine(ticket: number): string {
  return `Relates to ticket #${ticket}.\n`;
}

/** For a ticket outside the project's own tracker. It has no `#`, which would link to the wrong one. */
export function foreignTicketLine(tracker: string, ticket: number): string {
  return `Asked for in ${tracker}, number ${ticket}.\n`;
}

/** What `--auto-log` puts below the record. Revisions come newest first. */
export function autoLog(revisions: readonly { revision: number; message: string }[]): string {
  const entries = revisions.flatMap(({ revision, message }) => {
    const lines = message.split(/\r?\n/).filter((text) => text.trim() !== "");
    return lines.length > 0 ? [`r${revision}:\n${lines.map((text) => `> ${text}\n`).join("")}----\n`] : [];
  });
  return entries.length > 0 ? `----\n${entries.join("")}` : "";
}

/** The whole log message: the person's words, then the record. */
export function composeLogMessage({ message, record }: { message: string; record: string }): string {
  const words = message.replace(/\r\n?/g, "\n").trim();
  return words === "" ? record : `${words}\n${record}`;
}

// FCM has no counterpart of these lines, and reads none of them. `src/history/records.ts` reads the first two.

export function recordOnlyLine(what: string): string {
  return `Recorded only: ${what}. No changes were applied.\n`;
}

export function mergedAgainLine(merges: readonly number[]): string {
  return `Merged again: ${merges.map((revision) => `r${revision}`).join(", ")}\n`;
}

export function pickedLine(target: string, source: string, revisions: string, backward: boolean): string {
  return `${backward ? "Reverse-merged" : "Merged"} r${revisions} from ${source} into ${target}.\n`;
}

/** Quotes log messages, newest first. FCM would take a quoted record for a new merge, so each is reworded. */
export function quoteMessages(commits: readonly { revision: number; message: string }[]): string {
  const quoted = commits.slice(0, limits.quotedMessages).map(({ revision, message }) => ({
    revision,
    message: message.replace(/\r\n?|[\u2028\u2029]/g, "\n").replace(/(Merged|Custom merge) into/g, "$1 to"),
  }));
  const left = commits.length - quoted.length;
  return autoLog(quoted) + (left > 0 ? `Earlier messages that are not quoted: ${left}\n` : "");
}
