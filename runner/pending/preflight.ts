import { type Change, conflictsOf } from "../../src/changes/change.ts";
import type { Conflict } from "../../src/changes/merge.ts";
import { type Intent, type Proposal, proposalOf } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, type Line, line, list, next } from "../../src/document/document.ts";
import { authorName, count } from "../../src/document/wording.ts";
import { touches } from "../../src/history/copies.ts";
import { missingApprovals } from "../approvals/approvals.ts";
import { kindOf } from "../changes/kinds.ts";
import { missingChecks, pathsWatched } from "../checks/checks.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl, revisionLink } from "../places/names.ts";
import { type Project, refreshed, revisionFingerprint } from "../repositories/project.ts";
import { freezesOver } from "../rules/freezes.ts";
import { describeUnmet, type UnmetRule } from "../rules/rules.ts";

/** Why a change cannot be committed as it is. */
export type Blocker = OutOfDate | { kind: "conflict"; conflicts: Conflict[] } | UnmetRule;

/** `restored` means that the repository is no longer the one that was previewed. */
interface OutOfDate {
  kind: "out-of-date" | "restored";
  reason: Line;
}

/**
 * All that stops `context.person` from committing a change, most pressing first. With `refresh`, it ends by asking
 * the server whether the target has changed, so that as few commits as possible can slip in before this one.
 */
export async function preflight(
  context: Context,
  project: Project,
  intent: Intent,
  { refresh = false } = {},
): Promise<Blocker[]> {
  const proposal = proposalOf(intent, context.person.id);
  // A new branch has no preview to fall behind, and nothing to approve.
  if (!proposal) return [];
  const known = findOutOfDate(context, project, intent);
  // Nothing else can be said of revisions that are gone.
  if (known?.kind === "restored") return [known];
  const conflicts = conflictsOf(intent.change);
  const unmet = intent.override === undefined ? await unmetRules(context, project, proposal) : [];
  const outOfDate = known ?? (refresh ? findOutOfDate(context, await refreshed(project), intent) : undefined);
  return [
    ...(outOfDate ? [outOfDate] : []),
    ...(conflicts.length > 0 ? [{ kind: "conflict", conflicts } as const] : []),
    ...unmet,
  ];
}

/** A change was refused for its blockers. The reply explains the first, or else lists the unmet rules. */
export class Blocked extends CommandError {
  readonly blockers: readonly Blocker[];

  constructor(change: Change, blockers: readonly Blocker[]) {
    super(...explain(change, blockers));
    this.blockers = blockers;
  }
}

export function throwIfBlocked(change: Change, blockers: readonly Blocker[]): void {
  if (blockers.length > 0) throw new Blocked(change, blockers);
}

export function isUnmetRule(blocker: Blocker): blocker is UnmetRule {
  return "text" in blocker;
}

/** What the merge queue waits for before it spends a check on a change. */
export function reasonsToWait(blockers: readonly Blocker[]): UnmetRule[] {
  return blockers.filter(isUnmetRule).filter(({ kind }) => kind !== "check");
}

/** Subversion checks only the paths that a commit touches. This checks the whole of each target. */
function findOutOfDate(context: Context, project: Project, intent: Intent): OutOfDate | undefined {
  const { history } = project;
  const { asOf, asOfDate } = intent.change;
  const basis = history.commit(asOf);
  // A change that an earlier release stored has 0 for a revision with no date.
  if (asOf > history.head || ![revisionFingerprint(basis), basis.date].includes(asOfDate))
    return { kind: "restored", reason: line`The repository has been restored or replaced since the preview` };
  const targets = pathsWatched(context, project, intent);
  for (const commit of history.commitsBetween(asOf)) {
    const target = targets.find((path) => touches(commit, path));
    if (target === undefined) continue;
    const since = line`${revisionLink(project, commit.revision)}, by ${authorName(commit.author)}`;
    return {
      kind: "out-of-date",
      reason: line`${code(keywordUrl(project, target))} has changed since the preview (${since})`,
    };
  }
  return undefined;
}

export function isOutOfDate(context: Context, project: Project, change: Change): boolean {
  return findOutOfDate(context, project, { change }) !== undefined;
}

export async function unmetRules(context: Context, project: Project, proposal: Proposal): Promise<UnmetRule[]> {
  // Rules and freezes guard what is written to Subversion.
  if (kindOf(proposal.change).verb !== "commit") return [];
  const found = [freezesOver, missingApprovals, missingChecks].map((find) => find(context, project, proposal));
  return (await Promise.all(found)).flat();
}

export function listConflicts(conflicts: readonly Conflict[]): Block {
  return list(conflicts.map(({ path, kind }) => line`${code(path)} (${kind})`));
}

function explain(change: Change, blockers: readonly Blocker[]): ConstructorParameters<typeof CommandError> {
  const [first] = blockers;
  switch (first?.kind) {
    case "restored":
    case "out-of-date": {
      const done = kindOf(change).verb === "push" ? "pushed" : "committed";
      return ["out-of-date", line`${first.reason}, so nothing was ${done}.`, next("To preview it again", "update")];
    }
    case "conflict": {
      const cause = `The merge still has ${count(first.conflicts.length, "conflict")}, so nothing was committed.`;
      return ["conflicts", cause, listConflicts(first.conflicts), next("To see them", "conflicts")];
    }
    default:
      return [
        "blocked",
        "The change cannot land yet, so nothing was committed.",
        ...describeUnmet(blockers.filter(isUnmetRule)),
      ];
  }
}
