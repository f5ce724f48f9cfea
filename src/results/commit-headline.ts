import { firstLine } from "../document/wording.ts";
import type { Commit } from "../history/commit.ts";
import type { CommitSummary } from "./browsing.ts";

/** A commit as a long list shows it, with the first line of its message. */
export function commitHeadline({ revision, author, date, message }: Commit): CommitSummary {
  return { revision, author, date, message: firstLine(message) };
}
