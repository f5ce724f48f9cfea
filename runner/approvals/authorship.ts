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
import { everyone } from "../config/people.ts";
import type { Context } from "../jobs/context.ts";
import { landedUpTo } from "../merge-status/by-log.ts";
import type { Project } from "../repositories/project.ts";
import { rulesOf } from "../rules/rules.ts";
import { styleOf } from "../styles/style.ts";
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
type MergedUpTo = Map<Branch, number>;

/** `named` is set for the work under review itself, as opposed to work that it merged in. */
type NamedSpan = Span & { named?: boolean };

/** All that a branch would bring to a target: its own work, and what it was copied from, merged or copied in. */
export async function unlandedWork(
  context: Context,
  project: Project,
  source: BranchAt,
  target: Branch,
): Promise<Work[]> {
  const mergedUpTo = mergedInto(target);
  for (const step of lineageOf(source)) {
    if (step.branch === target) break;
    mergedUpTo.set(step.branch, Math.max(mergedUpTo.get(step.branch) ?? 0, await landedUpTo(project, step, target)));
  }
  const after = mergedUpTo.get(source.branch) ?? 0;
  return traceWork(context, project, [{ ...allOf(locationOf(source)), after, named: true }], mergedUpTo);
}

/** The same for any other change, such as a pick or a copy. */
export function workBrought(context: Context, project: Project, change: Change): Promise<Work[]> {
  const { history } = project;
  const isChosen = change.kind === "merge" && change.request.mode === "fixed";
  const roots = spansOf(history.whole, change).map((span) => ({ ...span, named: isChosen && span.after > 0 }));
  return traceWork(
    context,
    project,
    roots,
    mergedInto("target" in change ? history.branchAt(change.target.path) : undefined),
  );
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

function mergedInto(target: Branch | undefined): MergedUpTo {
  return new Map((target ? lineageOf(lastChanged(target)) : []).map(({ branch, revision }) => [branch, revision]));
}

async function traceWork(
  context: Context,
  project: Project,
  roots: NamedSpan[],
  mergedUpTo: MergedUpTo,
): Promise<Work[]> {
  const history = project.history.whole;
  const users = everyone(context.config).map(({ id }) => id);
  const work: Work[] = [];
  const visited = new Set<string>();
  const queue = roots.flatMap((span) => revisionsInSpan(history, span, mergedUpTo));
  for (const { branch, revisions, named } of queue) {
    const commits = revisions.filter((at) => !visited.has(`${branch.path}@${at}`)).map((at) => history.commit(at));
    const written = commits.find((commit) => pathsWritten(commit, branch).length > 0);
    if (!written) continue;
    // Work that comes from the trunk or from a reviewed branch has no author here, or a small team would have nobody
    // left to approve.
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
      queue.push(...spans.flatMap((span) => revisionsInSpan(history, span, mergedUpTo)));
    }
  }
  return work;
}

/** A span's revisions, on its own branch and on each branch that it was copied from. */
function revisionsInSpan(
  history: History,
  { source, after, upTo, named = false }: NamedSpan,
  mergedUpTo: MergedUpTo,
): { branch: Branch; revisions: number[]; named: boolean }[] {
  const top = history.branchAt(source.path, source.revision);
  if (!top) return [];
  const part = relativeTo(source.path, top.path);
  return lineageOf({ branch: top, revision: source.revision }).map(({ branch, revision }) => {
    const isNamed = named && branch === top;
    const from = isNamed ? after : Math.max(after, mergedUpTo.get(branch) ?? 0);
    const all = revisionsBetween(branch, from, Math.min(upTo, revision));
    const revisions = part ? all.filter((at) => touches(history.commit(at), joinPath(branch.path, part))) : all;
    return { branch, revisions, named: isNamed };
  });
}

/** Copying a branch from its parent is not work, but the same commit can change files too. */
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
