import type { Branch } from "../../src/history/branch.ts";
import type { ReviewFact } from "../../src/landing/reviews.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

/** The ledger's name for a branch. It holds the first revision, so a new branch of the same name inherits nothing. */
export function branchSubject({ access }: Context, project: Project, { path, created }: Branch): string {
  const [holder = project] = access.projectsUnder(project, path);
  return `branch ${holder.name} ${path}@${created}`;
}

export function changeSubject(id: string): string {
  return `change ${id}`;
}

export function readReviews({ edge, heldLease }: Context, subject: string): Promise<ReviewFact[]> {
  return edge.call("readReviews", { subject }, heldLease.signal);
}
