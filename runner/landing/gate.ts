import type { Proposal } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, list } from "../../src/document/document.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { missingApprovals } from "./approvals.ts";
import { missingChecks } from "./checks.ts";
import { freezesOver } from "./freezes.ts";
import type { Missing, Requirement } from "./missing.ts";

const REQUIREMENTS: Requirement[] = [freezesOver, missingApprovals, missingChecks];

/** All that stops `context.person` from landing a pending change at this moment. */
export async function missingFor(context: Context, project: Project, proposal: Proposal): Promise<Missing[]> {
  return (await Promise.all(REQUIREMENTS.map((requirement) => requirement(context, project, proposal)))).flat();
}

export async function requireRulesMet(context: Context, project: Project, proposal: Proposal): Promise<void> {
  const missing = await missingFor(context, project, proposal);
  if (missing.length === 0) return;
  throw new CommandError(
    "blocked",
    "The change cannot land yet, so nothing was committed.",
    ...describeMissing(missing),
  );
}

/** The list, and one thing to type for each kind. */
export function describeMissing(missing: readonly Missing[]): Block[] {
  const steps = new Map(missing.flatMap(({ kind, next }) => (next ? [[kind, next] as const] : [])));
  return [list(missing.map(({ text }) => text)), ...steps.values()];
}
