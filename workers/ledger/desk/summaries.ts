import { targetsOf } from "../../../src/changes/change.ts";
import type { Pending } from "../../../src/changes/pending.ts";
import type { JobSummary, PendingSummary } from "../../../src/console/protocol.ts";
import type { JobRecord } from "../jobs/job-records.ts";

export function summariseJob({ sequence, projects, person, sender, line, ...shown }: JobRecord): JobSummary {
  return { ...shown, line: line.replace(/^\/fcm\s+/i, ""), asker: person ?? sender };
}

export function summarisePending({ id, job, conversation, requester, change }: Pending): PendingSummary {
  const { kind, project } = change;
  const conflicts = kind === "merge" ? change.conflicts.length : 0;
  return { id, job, kind, project, targets: targetsOf(change), conversation, requester, conflicts };
}
