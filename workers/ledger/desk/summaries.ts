import { targetsOf } from "../../../src/changes/change.ts";
import type { Pending } from "../../../src/changes/pending.ts";
import type { JobSummary, PendingSummary } from "../../../src/console/protocol.ts";
import type { JobRecord } from "../jobs/job-records.ts";

export function summariseJob({ sequence, projects, person, sender, line, ...shown }: JobRecord): JobSummary {
  return { ...shown, line: hidePasswords(line.replace(/^\/fcm\s+/i, "")), asker: person ?? sender };
}

export function summarisePending({ id, job, conversation, requester, change }: Pending): PendingSummary {
  const { kind, project } = change;
  const conflicts = kind === "merge" ? change.conflicts.length : 0;
  return { id, job, kind, project, targets: targetsOf(change), conversation, requester, conflicts };
}

/** The bot takes no password, but people paste whole `svn` lines, and everybody can read the list of jobs. */
function hidePasswords(line: string): string {
  return line
    .replace(/([-–—]password[=\s]+)("[^"]*"|'[^']*'|\S+)/gi, "$1…")
    .replace(/(:\/\/[^\s/:@]+:)[^\s/]+@/g, "$1…@");
}
