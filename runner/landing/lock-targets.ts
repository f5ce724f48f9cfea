import { setTimeout as sleep } from "node:timers/promises";
import type { Intent } from "../../src/changes/pending.ts";
import { LostRace } from "../../src/command-error.ts";
import { next } from "../../src/document/document.ts";
import { pathsReliedOn } from "../changes/recheck-deletion.ts";
import { pathsWatched } from "../checks/checks.ts";
import { LeaseLapsed } from "../edge/leases.ts";
import type { Context } from "../jobs/context.ts";
import { requireWrite } from "../pending/policy.ts";
import type { Project } from "../repositories/project.ts";

/** Stores the intent in the ledger, and waits for the lock on all that the change writes or relies on. */
export async function lockTargets(context: Context, project: Project, intent: Intent): Promise<void> {
  const { edge, job, heldLease, progress } = context;
  // Every write comes this way, also one that is taken over after the person's role has changed.
  requireWrite(context, project, intent.change);
  const paths = new Set([...pathsWatched(context, project, intent), ...pathsReliedOn(project, intent.change)]);
  const targets = Array.from(paths, (path) => project.repository.url(path));
  for (let waits = 1; ; waits++) {
    const verdict = await edge.call("beginWrite", { lease: job.lease, targets, intent }, heldLease.signal);
    if (verdict === "locked") return;
    if (verdict === "lapsed") throw new LeaseLapsed();
    if (verdict === "superseded") {
      const cause = "Someone else confirmed, amended or dropped that change first.";
      throw new LostRace(cause, next("To see where things stand", "status"));
    }
    if (waits === 1) progress("Waiting for another commit to the same branch");
    await sleep(Math.min(25 * waits, 500));
  }
}
