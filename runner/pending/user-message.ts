import { CommandError } from "../../src/command-error.ts";
import { readsAsRecord } from "../../src/history/records.ts";

/** A person's words for a log message, refused if they could corrupt merge tracking. */
export function userMessage(typed: string | undefined): string {
  const message = (typed ?? "").toWellFormed().replace(/\r\n?/g, "\n").trim();
  if (readsAsRecord(message)) {
    throw new CommandError("usage", "FCM would read that message as the record of a merge. Reword it.");
  }
  if (/(?![\t\n])\p{Cc}/u.test(message)) {
    throw new CommandError("usage", "The message holds a control character, which a log message cannot. Remove it.");
  }
  return message;
}
