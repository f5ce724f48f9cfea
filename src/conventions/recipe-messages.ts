import { limits } from "../limits.ts";
import { autoLog } from "./log-messages.ts";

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
