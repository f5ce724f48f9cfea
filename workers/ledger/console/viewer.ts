import { conflictsOf, targetsOf } from "../../../src/changes/change.ts";
import type { Pending } from "../../../src/changes/pending.ts";
import type { JobSummary, PendingSummary } from "../../../src/console/protocol.ts";
import { findPerson, type Manifest } from "../../../src/jobs/manifest.ts";
import { atLeast, holdsAnywhere, type Person, roleIn } from "../../../src/roles.ts";
import type { JobRecord } from "../jobs/job-records.ts";

/** A person as the newest manifest has them, with every configured project. */
export interface Viewer extends Person {
  projects: string[];
}

/** Looked up on every request, so that a change to the configuration takes effect at once. */
export function findViewer(manifest: Manifest | undefined, id: string | undefined): Viewer | undefined {
  const person = id === undefined ? undefined : findPerson(manifest, id);
  return manifest && person && holdsAnywhere(person, "reader") ? { ...person, projects: manifest.projects } : undefined;
}

export function conversationOf({ id }: Viewer): string {
  return `console:${id}`;
}

export function mayRead(viewer: Viewer, project: string): boolean {
  return atLeast(roleIn(viewer, project), "reader");
}

export function maySee(viewer: Viewer, job: JobRecord): boolean {
  const asker = job.person ?? (["console", "api"].includes(job.service) ? job.sender : undefined);
  const own = asker === viewer.id;
  if (job.conversation === null && !own) return false;
  // Until a job has opened a project, its command line could be about any of them.
  const projects = job.projects.length > 0 || own ? job.projects : viewer.projects;
  return projects.every((project) => mayRead(viewer, project));
}

export function summariseJob({ sequence, projects, person, sender, line, ...shown }: JobRecord): JobSummary {
  return { ...shown, line: line.replace(/^\/fcm\s+/i, ""), asker: person ?? sender };
}

/** Only the job that previewed a merge can say who may know of its source. */
export function summarisePending(pending: Pending, preview: JobRecord | undefined): PendingSummary {
  const { id, job, conversation, requester, change } = pending;
  const { kind, project, asOf } = change;
  const source = kind === "merge" && preview ? change.source : undefined;
  const conflicts = conflictsOf(change).length;
  return { id, job, kind, project, targets: targetsOf(change), source, asOf, conversation, requester, conflicts };
}
