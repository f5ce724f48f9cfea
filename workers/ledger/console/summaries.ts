import { targetsOf } from "../../../src/changes/change.ts";
import type { Pending } from "../../../src/changes/pending.ts";
import type { JobSummary, PendingSummary } from "../../../src/console/protocol.ts";
import type { JobRecord } from "../jobs/job-records.ts";

export function summariseJob({ sequence, projects, person, sender, line, ...shown }: JobRecord): JobSummary {
  return { ...shown, line: line.replace(/^\/fcm\s+/i, ""), asker: person ?? sender };
}

/** Only the job that previewed a merge can say who may know of its source. */
export function summarisePending(pending: Pending, preview: JobRecord | undefined): PendingSummary {
  const { id, job, conversation, requester, change } = pending;
  const { kind, project, asOf } = change;
  const source = kind === "merge" && preview ? change.source : undefined;
  const conflicts = kind === "merge" ? change.conflicts.length : 0;
  return { id, job, kind, project, targets: targetsOf(change), source, asOf, conversation, requester, conflicts };
}
