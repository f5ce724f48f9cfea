import type { Change } from "../../src/changes/change.ts";
import type { Proposal } from "../../src/changes/pending.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { code, type Line, line, next } from "../../src/document/document.ts";
import {
  type Branch,
  type BranchAt,
  lastChanged,
  lineageOf,
  locationOf,
  revisionsBetween,
} from "../../src/history/branch.ts";
import { landingTargetOf } from "../../src/history/branch-facts.ts";
import { isOrdinary } from "../../src/landing/manual-edits.ts";
import type { Approval, ReviewFact } from "../../src/landing/reviews.ts";
import { atLeast, roleIn } from "../../src/roles.ts";
import { personCalled } from "../config/people.ts";
import { summarise } from "../diffs/compare.ts";
import type { Context } from "../jobs/context.ts";
import { mayWrite } from "../jobs/may-write.ts";
import { branchLink, typedPlace } from "../places/names.ts";
import { type Project, revisionFingerprint } from "../repositories/project.ts";
import { protectedBranches, rulesOf, type UnmetRule } from "../rules/rules.ts";
import { styleOf } from "../styles/style.ts";
import { creditOf, unlandedWork, type Work, workBrought, writersOf } from "./authorship.ts";
import { editorsOf } from "./manual-edits.ts";
import { changesTo, describeMissingApprovals, type ReviewSubject } from "./missing-approvals.ts";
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

/** The approvals that the rules and the owners file still ask for. */
export async function missingApprovals(context: Context, project: Project, proposal: Proposal): Promise<UnmetRule[]> {
  const protectedTargets = protectedBranches(context, project, proposal.change);
  if (protectedTargets.every(({ rules }) => rules.approvals === 0 && rules.owners.length === 0)) return [];
  const { missing } = await reviewProposal(context, project, proposal);
  const source = coveringBranch(context, project, proposal);
  // The suggested command may be typed in another conversation, where the branch's name would mean "into its parent".
  const isIntoParent = source && protectedTargets[0]?.branch === landingTargetOf(project.history, source.branch);
  const what = isIntoParent
    ? `${typedPlace(project, source.branch.path)} --revision ${source.revision}`
    : `--id ${proposal.id}`;
  const step = next("A reviewer can approve it", `approve ${what}`);
  return missing.map((text) => ({ kind: "approval", text, next: step }));
}

/** Reviews a branch against the rules of its target. */
export async function reviewBranch(
  context: Context,
  project: Project,
  { source, target }: { source: BranchAt; target: Branch },
  facts: Facts = (subject) => readReviews(context, subject),
): Promise<Review> {
  const rules = rulesOf(context, project, target);
  const work = await unlandedWork(context, project, source, target);
  const base = await baseOf(project, source, lastChanged(target));
  return summariseReview(context, project, await branchApprovals(context, project, { source, target, work }, facts), {
    name: nameOf(project, source, work),
    protectedTargets: rules ? [{ branch: target, rules }] : [],
    authors: work.flatMap(({ authors }) => authors),
    changesTo: async () => (await summarise(project, { base, head: locationOf(source) })).changes,
    writersOf: (path) => writersOf(work, path),
  });
}

/** What a branch is compared with, to show what it would bring to a target. */
export async function baseOf(project: Project, source: BranchAt, target: BranchAt): Promise<Location> {
  return (await styleOf(project).base(source, target)) ?? locationOf(target);
}

/** Reviews a pending change, as if `context.person` were landing it. */
export async function reviewProposal(
  context: Context,
  project: Project,
  proposal: Proposal,
  facts: Facts = (subject) => readReviews(context, subject),
): Promise<Review> {
  const { id, change, requester } = proposal;
  const [merged, target] = [mergedBranch(project, change), targetOf(project, change)];
  const source = coveringBranch(context, project, proposal);
  const work = await (merged && target
    ? unlandedWork(context, project, merged, target)
    : workBrought(context, project, change));
  const [ofBranch, ofId] = await Promise.all([
    source && target ? branchApprovals(context, project, { source, target, work }, facts) : [],
    facts(changeSubject(id)).then(approvalsIn),
  ]);
  // A merge from the parent may have no author at all, but it still takes a second person.
  const editors = [...editorsOf(proposal), ...(!merged && editorsOf(proposal).length === 0 ? [requester] : [])];
  const byId = ofId.map(({ user, revision }) => ({ user, revision, current: !editors.includes(user) }));
  return summariseReview(context, project, [...ofBranch, ...byId], {
    name: source ? nameOf(project, source, work) : line`The change ${code(id)}`,
    protectedTargets: protectedBranches(context, project, change),
    authors: [...work.flatMap(({ authors }) => authors), ...(source ? [] : editors)],
    changesTo: (branch) => changesTo(project, branch, change),
    writersOf: (path) => [...writersOf(work, path), ...(source ? [] : editorsOf(proposal, path))],
  });
}

/** The branch, at its revision, that an ordinary merge brings in. A trunk or a parent is not reviewed as a branch. */
export function mergedBranch({ history }: Project, change: Change): BranchAt | undefined {
  if (change.kind !== "merge" || !isOrdinary(change)) return undefined;
  const { path, revision } = change.source;
  const branch = history.branchAt(path, revision);
  const isParent = history.branchAt(change.target.path, change.asOf)?.parent?.branch === branch;
  return branch?.parent && !isParent ? { branch, revision } : undefined;
}

export function targetOf({ history }: Project, change: Change): Branch | undefined {
  return change.kind === "merge" ? history.branchAt(change.target.path) : undefined;
}

/** Names a revision, and any branch whose work it includes that a diff against its parent would not show. */
function nameOf(project: Project, { branch, revision }: BranchAt, work: Work[]): Line {
  const hidden = hiddenBy(landingTargetOf(project.history, branch), work);
  return hidden ? line`r${revision}, with what it brings from ${branchLink(project, hidden)},` : line`r${revision}`;
}

/** A branch that contributed some of the work, if a diff against `other` omits that work because `other` has it too. */
function hiddenBy(other: Branch | undefined, work: Work[]): Branch | undefined {
  const shared = other ? lineageOf(lastChanged(other)) : [];
  return work.find(({ branch }) => shared.some((step) => step.branch === branch))?.branch;
}

/** The branch whose approvals count for a change. Without one, the change is approved by its id. */
function coveringBranch(context: Context, project: Project, proposal: Proposal): BranchAt | undefined {
  const { change } = proposal;
  // Someone who may not write to the target cannot be the one who lands it.
  const landsIt = (editor: string): boolean => editor === context.person.id && mayWrite(context, project, change);
  return editorsOf(proposal).every(landsIt) ? mergedBranch(project, change) : undefined;
}

async function summariseReview(
  context: Context,
  project: Project,
  given: Review["approvals"],
  review: Omit<ReviewSubject, "approvers">,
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
  return {
    approvals,
    authors,
    missing: await describeMissingApprovals(context, project, { ...review, authors, approvers }),
  };
}

/** A branch on its way to a target, with all that it would bring there. */
interface Landing {
  source: BranchAt;
  target: Branch;
  work: Work[];
}

async function branchApprovals(
  context: Context,
  project: Project,
  landing: Landing,
  facts: Facts,
): Promise<Review["approvals"]> {
  const known = await facts(branchSubject(context, project, landing.source.branch));
  return Promise.all(
    approvalsIn(known).map(async (approval) => {
      const { user, revision } = approval;
      const current =
        (await wasRead(project, landing, approval)) && (await isSameWork(project, landing, revision, known));
      return { user, revision, current };
    }),
  );
}

/** Whether the diff that the approver read is what that revision would bring to this target. */
async function wasRead(project: Project, landing: Landing, { revision, stamp, against }: Approval): Promise<boolean> {
  const history = project.history.whole;
  const other = against && history.branchAt(against.target.path, against.target.revision);
  if (!other || revisionFingerprint(history.commit(revision)) !== stamp) return false;
  if (other !== landing.target && hiddenBy(other, landing.work)) return false;
  const target = lastChanged(other, against.target.revision);
  return !(await styleOf(project).hasBaseMoved({ ...landing.source, revision }, target, against.base));
}

/** Whether each commit between two revisions changed nothing, or was a clean merge of what the target has already. */
async function isSameWork(project: Project, landing: Landing, other: number, facts: ReviewFact[]): Promise<boolean> {
  const history = project.history.whole;
  const { branch, revision } = landing.source;
  for (const each of revisionsBetween(branch, Math.min(revision, other), Math.max(revision, other))) {
    const commit = history.commit(each);
    const credit = creditOf(commit, facts);
    if (credit?.authors.length === 0) {
      const parents = credit.spans.map(({ source }) => history.branchAt(source.path, source.revision));
      if (landing.work.some((work) => parents.includes(work.branch))) return false;
      continue;
    }
    // A merge record moves the next merge's base, and so changes what lands even if no file changed.
    if (styleOf(project).mayRecordMerge(commit)) return false;
    const sides = { base: locationOf(lastChanged(branch, each - 1)), head: { path: branch.path, revision: each } };
    if ((await summarise(project, sides)).changes.length > 0) return false;
  }
  return true;
}

function approvalsIn(facts: readonly ReviewFact[]): Approval[] {
  return facts.filter((fact) => fact.kind === "approval");
}
