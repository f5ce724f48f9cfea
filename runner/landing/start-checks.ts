import type { Pending } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import { type Run, tryAsker, type WantedCheck } from "../../src/landing/checks.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { candidateOf } from "./candidate.ts";
import { askChecks, requiredChecks, requiredRuns } from "./checks.ts";

/**
 * Starts the checks that the tree has not had, or else repeats `only`. The change is pending in `conversation`, or is
 * about to be. The ledger sends `try` again when the verdicts are in, so that no job waits for them.
 */
export async function startChecks(
  context: Context,
  project: Project,
  { change, conversation }: Pick<Pending, "change" | "conversation">,
  only?: string,
): Promise<Run[]> {
  const { request } = context.job;
  const required = requiredChecks(context, project, change);
  const again = only === undefined ? [] : [pickCheck(only, required)];
  const verdictsOf = { candidate: candidateOf(project, change)?.id ?? "", conversation };
  await askChecks(context, project, change, {
    checks: required.filter(({ name }) => only === undefined || again.includes(name)),
    asker: tryAsker(conversation, request.conversation ?? ""),
    again,
    followUp: { ...request, line: "try", attachment: undefined, shown: undefined, verdictsOf },
  });
  return requiredRuns(context, project, change);
}

/** The check that a person means, in any letter case. */
export function pickCheck(typed: string, checks: readonly WantedCheck[]): string {
  const names = checks.map(({ name }) => name);
  const name = names.includes(typed) ? typed : names.find((each) => each.toLowerCase() === typed.toLowerCase());
  if (name !== undefined) return name;
  const known = names.length > 0 ? `Its checks are ${names.join(", ")}.` : "It needs none.";
  const cause = line`No rule asks this change for the check ${code(typed)}.${didYouMean(nearest(typed, names))}`;
  throw new CommandError("not-found", line`${cause} ${known}`);
}
