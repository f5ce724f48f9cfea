import { code, type Line, line, next } from "../document/document.ts";

/** What to tell a person when the bot cannot say whether a job committed. */
export function howToFindCommit(job: string): Line {
  return line`If a commit landed, its revision has ${code(`fcm-bot:job = ${job}`)}.`;
}

export const CHECK_THE_LOG = next("Check before you try again", "log --limit 5");
