import type { Change, ChangeOf } from "../../src/changes/change.ts";
import type { Proposal } from "../../src/changes/pending.ts";
import type { Location } from "../../src/conventions/location.ts";
import { code, type Line, line, next } from "../../src/document/document.ts";
import {
  type Branch,
  type BranchAt,
  lastChanged,
  lineageOf,
  locationOf,
  revisionsBetween,
} from "../../src/history/branch.ts";
import type { PickedRange } from "../../src/history/picks.ts";
import { readsAsRecord } from "../../src/history/records.ts";
import { isOrdinary } from "../../src/landing/handwork.ts";
import type { Approval, ReviewFact } from "../../src/landing/reviews.ts";
import { atLeast, roleIn } from "../../src/roles.ts";
import { personCalled } from "../config/people.ts";
import { summarise } from "../diffs/compare.ts";
import type { Context } from "../jobs/context.ts";
import { typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { stampOf } from "../repositories/stamp.ts";
import { styleOf } from "../styles/style-of.ts";
import { authorsOf, unlandedWork, type Work, workOn, writersOf } from "./authorship.ts";
import { makersOf } from "./makers.ts";
import type { Missing } from "./missing.ts";
import { changesTo } from "./owned-files.ts";
import { ruledBranches, rulesOf } from "./rules-for.ts";
import { type Case, shortfall } from "./shortfall.ts";
import { branchSubject, changeSubject, readReviews } from "./subjects.ts";

export interface Review {
  /** One for each person. `current` says whether it counts. */
  approvals: { user: string; revision: number; current: boolean }[];
  /** Those who may not approve. */
  authors: string[];
  missing: Line[];
}

/** Gives the ledger's facts about a subject. `approve` adds its own, which are not stored yet. */
export type Facts = (subject: string) => Promise<ReviewFact[]>;

/** The gate's question about approvals and owners. */
export async function missingApprovals(context: Context, project: Project, proposal: Proposal): Promise<Missing[]> {
  const ruled = ruledBranches(context, project, proposal.change);
  if (ruled.every(({ rules }) => rules.approvals === 0 && rules.owners.length === 0)) return [];
  const { missing } = await reviewProposal(context, project, proposal);
  const source = coveringBranch(context, project, proposal);
  const what = source
    ? `${typedPlace(project, source.branch.path)} --revision ${source.revision}`
    : `--id ${proposal.id}`;
  const step = next("A reviewer can approve it", `approve ${what}`);
  return missing.map((text) => ({ kind: "approval", text, next: step }));
}

/** How a branch stands with the rules of the one that it is to be merged into. */
export async function reviewBranch(
  context: Context,
  project: Project,
  { source, target }: { source: BranchAt; target: Branch },
  facts: Facts = (subject) => readReviews(context, subject),
): Promise<Review> {
  const rules = rulesOf(context, project, target);
  const work = await unlandedWork(context, project, source, target);
  const base = await baseOf(project, source, target);
  return conclude(context, project, await branchApprovals(context, project, source, facts), {
    name: line`r${source.revision}`,
    ruled: rules ? [{ branch: target, rules }] : [],
    authors: work.flatMap(({ authors }) => authors),
    changesTo: async () => (await summarise(project, { base, head: locationOf(source) })).changes,
    writersOf: (path) => writersOf(work, path),
  });
}

/** What a branch is compared with, to show what it would bring to a target. */
export async function baseOf(project: Project, source: BranchAt, target: Branch): Promise<Location> {
  return (await styleOf(project).base(source, lastChanged(target))) ?? locationOf(lastChanged(target));
}

/** How a pending change stands, if `context.person` were to land it. */
export async function reviewProposal(
  context: Context,
  project: Project,
  proposal: Proposal,
  facts: Facts = (subject) => readReviews(context, subject),
): Promise<Review> {
  const { id, change } = proposal;
  const source = coveringBranch(context, project, proposal);
  const [work, ofBranch, ofId] = await Promise.all([
    workMerged(context, project, change),
    source ? branchApprovals(context, project, source, facts) : [],
    facts(changeSubject(id)).then(approvalsIn),
  ]);
  const makers = makersOf(proposal);
  const byId = ofId.map(({ user, revision }) => ({ user, revision, current: !makers.includes(user) }));
  return conclude(context, project, [...ofBranch, ...byId], {
    name: source ? line`r${source.revision}` : line`The change ${code(id)}`,
    ruled: ruledBranches(context, project, change),
    authors: [...work.flatMap(({ authors }) => authors), ...(source ? [] : makers)],
    changesTo: (branch) => changesTo(project, branch, change),
    writersOf: (path) => [...writersOf(work, path), ...(source ? [] : makersOf(proposal, path))],
  });
}

/** The branch, at its revision, that an ordinary merge brings in. A trunk or a parent is not reviewed as a branch. */
export function mergedBranch({ history }: Project, change: Change): BranchAt | undefined {
  if (change.kind !== "merge" || !isOrdinary(change.request)) return undefined;
  const { path, revision } = change.source;
  const branch = history.branchAt(path, revision);
  const isParent = history.branchAt(change.target.path, change.asOf)?.parent?.branch === branch;
  return branch?.parent && !isParent ? { branch, revision } : undefined;
}

/** The branch whose approvals count for a change. Without one, the change is approved by its id. */
function coveringBranch({ person }: Context, project: Project, proposal: Proposal): BranchAt | undefined {
  return makersOf(proposal).every((maker) => maker === person.id) ? mergedBranch(project, proposal.change) : undefined;
}

async function conclude(
  context: Context,
  project: Project,
  given: Review["approvals"],
  review: Omit<Case, "approvers">,
): Promise<Review> {
  const authors = [...new Set(review.authors)];
  const mayApprove = (user: string): boolean => {
    const person = personCalled(context.config, user);
    return !!person && atLeast(roleIn(person, project.name), "developer") && !authors.includes(user);
  };
  const approvals = Array.from(Map.groupBy(given, ({ user }) => user)).flatMap(([user, own]) => {
    const best = own.find(({ current }) => current) ?? own[0];
    return best ? [{ ...best, current: best.current && mayApprove(user) }] : [];
  });
  const approvers = approvals.filter(({ current }) => current).map(({ user }) => user);
  return { approvals, authors, missing: await shortfall(context, project, { ...review, authors, approvers }) };
}

async function branchApprovals(
  context: Context,
  project: Project,
  source: BranchAt,
  facts: Facts,
): Promise<Review["approvals"]> {
  const known = await facts(branchSubject(context, project, source.branch));
  return Promise.all(
    approvalsIn(known).map(async ({ user, revision, stamp }) => {
      const isSameRevision = stampOf(project.history.whole.commit(revision)) === stamp;
      return { user, revision, current: isSameRevision && (await isSameWork(project, source, revision, known)) };
    }),
  );
}

/** Whether each commit between two revisions of a branch was a clean merge from its parent, or changed nothing. */
async function isSameWork(project: Project, source: BranchAt, other: number, facts: ReviewFact[]): Promise<boolean> {
  const { branch, revision } = source;
  for (const each of revisionsBetween(branch, Math.min(revision, other), Math.max(revision, other))) {
    const commit = project.history.whole.commit(each);
    if (authorsOf(commit, facts).length === 0) continue;
    // A record moves the base of the next merge, and so changes what lands even if no file changed.
    const mayRecord = styleOf(project).svnTracks
      ? commit.changes.some(({ properties }) => properties)
      : readsAsRecord(commit.message);
    if (mayRecord) return false;
    const sides = { base: locationOf(lastChanged(branch, each - 1)), head: { path: branch.path, revision: each } };
    if ((await summarise(project, sides)).changes.length > 0) return false;
  }
  return true;
}

/** The commits whose work a merge brings in. To undo a commit is not its author's work, and nor is the parent's news. */
async function workMerged(context: Context, project: Project, change: Change): Promise<Work[]> {
  if (change.kind !== "merge") return [];
  const { history } = project;
  const { request, source, base } = change;
  const [merged, target] = [mergedBranch(project, change), history.branchAt(change.target.path)];
  if (merged && target) return unlandedWork(context, project, merged, target);
  if (request.mode === "fixed" && request.picks) return workPicked(context, project, change, request.picks);
  const branch = history.branchAt(source.path, source.revision);
  if (!branch || (request.mode === "automatic" && branch.kind === "trunk")) return [];
  return workOn(context, project, branch, {
    after: base.path === source.path ? base.revision : 0,
    upTo: source.revision,
  });
}

async function workPicked(
  context: Context,
  project: Project,
  { source, base }: ChangeOf<"merge">,
  picks: PickedRange[],
): Promise<Work[]> {
  const { path, revision } = base.revision > source.revision ? base : source;
  const branch = project.history.branchAt(path, revision);
  const work = (branch ? lineageOf({ branch, revision }) : []).flatMap((step) =>
    picks.map(({ from, to }) =>
      workOn(context, project, step.branch, { after: from, upTo: Math.min(to, step.revision) }),
    ),
  );
  return (await Promise.all(work)).flat();
}

function approvalsIn(facts: readonly ReviewFact[]): Approval[] {
  return facts.filter((fact) => fact.kind === "approval");
}
