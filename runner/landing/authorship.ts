import type { Change } from "../../src/changes/change.ts";
import { isWithin, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import {
  type Branch,
  type BranchAt,
  lastChanged,
  lineageOf,
  locationOf,
  revisionsBetween,
} from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import { touches } from "../../src/history/copies.ts";
import type { History } from "../../src/history/history.ts";
import { userCalled } from "../../src/landing/owners.ts";
import type { Credit, ReviewFact } from "../../src/landing/reviews.ts";
import { allOf, type Span, spansOf } from "../../src/landing/spans.ts";
import { originOf } from "../../src/unmerged/work-survey.ts";
import { everyone } from "../config/people.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { rulesOf } from "./rules-for.ts";
import { branchSubject, readReviews } from "./subjects.ts";

/** One commit, and whose work it is. */
export interface Work extends BranchAt {
  authors: string[];
  /** From the repository's root. `whole` is set where it also wrote all that is below. */
  paths: { path: string; whole: boolean }[];
  /** A `clean` one is a merge that the bot made, to which its authors added nothing. */
  kind: "edit" | "merge" | "clean";
}

/** For each branch, the revision up to which a target has its work. */
type Held = Map<Branch, number>;

/** `named` is set where it is the very thing under review, and not something that comes along with that. */
type Lead = Span & { named?: boolean };

/** Where a branch's work goes: its parent, looking past its own former names, tags, and parents that are gone. */
export function homeOf(history: History, branch: Branch): Branch | undefined {
  const { home } = originOf(branch);
  return (home ? lineageOf(lastChanged(home)) : [])
    .map((step) => history.branchAt(step.branch.path))
    .find((each) => each !== undefined && each !== branch && each.kind !== "tag");
}

/** All that a branch would bring to a target: its own work, and what it was copied from, merged or copied in. */
export async function unlandedWork(
  context: Context,
  project: Project,
  source: BranchAt,
  target: Branch,
): Promise<Work[]> {
  const held = heldBy(target);
  for (const step of lineageOf(source)) {
    if (step.branch === target) break;
    held.set(step.branch, Math.max(held.get(step.branch) ?? 0, await landedUpTo(project, step, target)));
  }
  const after = held.get(source.branch) ?? 0;
  return traceWork(context, project, [{ ...allOf(locationOf(source)), after, named: true }], held);
}

/** The same for any other change, such as a pick or a copy. */
export function workBrought(context: Context, project: Project, change: Change): Promise<Work[]> {
  const { history } = project;
  const isChosen = change.kind === "merge" && change.request.mode === "fixed";
  const leads = spansOf(history.whole, change).map((span) => ({ ...span, named: isChosen && span.after > 0 }));
  return traceWork(
    context,
    project,
    leads,
    heldBy("target" in change ? history.branchAt(change.target.path) : undefined),
  );
}

/** FCM's available revisions leave out those before a merge the other way, and svn's last merge can be a picked one. */
export async function landedUpTo(project: Project, source: BranchAt, target: Branch): Promise<number> {
  const [style, into] = [styleOf(project), lastChanged(target)];
  const [last, available] = await Promise.all([style.lastMerge(source, into), style.available(source, into)]);
  return Math.min(last?.source.revision ?? 0, (available.at(-1) ?? Number.POSITIVE_INFINITY) - 1);
}

export function creditOf({ revision, job }: Commit, facts: readonly ReviewFact[]): Credit | undefined {
  return facts.find((fact): fact is Credit => fact.kind === "credit" && fact.revision === revision && fact.job === job);
}

/** Who wrote a path, which is relative to the branch: whoever edited it last, or after a merge, all who changed it. */
export function writersOf(work: readonly Work[], relative: string): string[] {
  const writes = work
    .flatMap((each) => {
      const wanted = joinPath(each.branch.path, relative);
      const write = each.paths.findLast(({ path, whole }) => (whole ? isWithin(wanted, path) : wanted === path));
      return write ? { ...each, isEdit: each.kind === "edit" && write.path === wanted } : [];
    })
    .sort((a, b) => b.revision - a.revision);
  const [last] = writes;
  return last?.isEdit ? last.authors : writes.flatMap(({ kind, authors }) => (kind === "clean" ? [] : authors));
}

function heldBy(target: Branch | undefined): Held {
  return new Map((target ? lineageOf(lastChanged(target)) : []).map(({ branch, revision }) => [branch, revision]));
}

async function traceWork(context: Context, project: Project, leads: Lead[], held: Held): Promise<Work[]> {
  const history = project.history.whole;
  const users = everyone(context.config).map(({ id }) => id);
  const work: Work[] = [];
  const visited = new Set<string>();
  const queue = leads.flatMap((lead) => stretchesOf(history, lead, held));
  for (const { branch, revisions, named } of queue) {
    const commits = revisions.filter((at) => !visited.has(`${branch.path}@${at}`)).map((at) => history.commit(at));
    const written = commits.find((commit) => pathsWritten(commit, branch).length > 0);
    if (!written) continue;
    // What a trunk or a reviewed branch passes on is nobody's, or a small team would have nobody left to approve it.
    if (!named && (branch.kind === "trunk" || rulesOf(context, project, branch)?.approvals)) {
      work.push({ branch, revision: written.revision, authors: [], paths: [], kind: "clean" });
      continue;
    }
    const facts = await readReviews(context, branchSubject(context, project, branch));
    for (const commit of commits) {
      const { revision } = commit;
      visited.add(`${branch.path}@${revision}`);
      const paths = pathsWritten(commit, branch);
      if (paths.length === 0) continue;
      const credit = creditOf(commit, facts);
      const spans = credit?.spans ?? (await spansInLog(project, commit, branch));
      // Directories often ignore case at login, and Subversion records the id as it was typed.
      const authors = credit?.authors ?? [userCalled(commit.author, users) ?? commit.author];
      const kind = credit?.clean ? "clean" : spans.length > 0 ? "merge" : "edit";
      work.push({ branch, revision, authors, paths, kind });
      queue.push(...spans.flatMap((span) => stretchesOf(history, span, held)));
    }
  }
  return work;
}

/** A lead's revisions, on its own branch and on each that it was copied from. */
function stretchesOf(
  history: History,
  { source, after, upTo, named = false }: Lead,
  held: Held,
): { branch: Branch; revisions: number[]; named: boolean }[] {
  const top = history.branchAt(source.path, source.revision);
  if (!top) return [];
  const part = relativeTo(source.path, top.path);
  return lineageOf({ branch: top, revision: source.revision }).map(({ branch, revision }) => {
    const isNamed = named && branch === top;
    const from = isNamed ? after : Math.max(after, held.get(branch) ?? 0);
    const all = revisionsBetween(branch, from, Math.min(upTo, revision));
    const revisions = part ? all.filter((at) => touches(history.commit(at), joinPath(branch.path, part))) : all;
    return { branch, revisions, named: isNamed };
  });
}

/** To copy a branch from its parent is no work, but the same commit can change files too. */
export function pathsWritten({ revision, changes }: Commit, { path: top, created, parent }: Branch): Work["paths"] {
  return changes
    .filter(({ path }) => isWithin(path, top))
    .map(({ path, action, properties }) => {
      const isCreation = revision === created && path === top && parent !== undefined;
      return isCreation && !properties ? undefined : { path, whole: action !== "M" && !isCreation };
    })
    .filter((written) => written !== undefined);
}

/** What the log shows that a commit merged or, failing that, copied in from elsewhere. */
async function spansInLog(project: Project, { revision, changes }: Commit, branch: Branch): Promise<Span[]> {
  const merged = await styleOf(project).spansMergedBy({ branch, revision });
  if (merged.length > 0) return merged;
  return changes.flatMap(({ path, from }) =>
    from && path !== branch.path && isWithin(path, branch.path) && !isWithin(from.path, branch.path) ? allOf(from) : [],
  );
}
