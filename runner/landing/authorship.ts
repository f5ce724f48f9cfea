import { isWithin, joinPath } from "../../src/conventions/paths.ts";
import { type Branch, type BranchAt, lastChanged, lineageOf, revisionsBetween } from "../../src/history/branch.ts";
import type { Commit } from "../../src/history/commit.ts";
import { customRecords, mergeRecords, type RevisionSpan } from "../../src/history/records.ts";
import type { ReviewFact } from "../../src/landing/reviews.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { branchSubject, readReviews } from "./subjects.ts";

/** One commit, and whose work it is. */
export interface Work {
  branch: Branch;
  authors: string[];
  /** From the repository's root. `whole` is set where it also wrote all that is below. */
  paths: { path: string; whole: boolean }[];
}

/** The work on a branch, and on those that it was copied from, that has not been merged into a target. */
export async function unlandedWork(
  context: Context,
  project: Project,
  source: BranchAt,
  target: Branch,
): Promise<Work[]> {
  const known = lineageOf(lastChanged(target)).map(({ branch }) => branch);
  const own = lineageOf(source).filter((step) => step === source || !known.includes(step.branch));
  const work = own.map(async (step) => {
    const span = { after: await landedUpTo(project, step, target), upTo: step.revision };
    return workOn(context, project, step.branch, span, known);
  });
  return (await Promise.all(work)).flat();
}

/** FCM's available revisions leave out those before a merge the other way, and svn's last merge can be a picked one. */
export async function landedUpTo(project: Project, source: BranchAt, target: Branch): Promise<number> {
  const [style, into] = [styleOf(project), lastChanged(target)];
  const [last, available] = await Promise.all([style.lastMerge(source, into), style.available(source, into)]);
  return Math.min(last?.source.revision ?? 0, (available.at(-1) ?? Number.POSITIVE_INFINITY) - 1);
}

/** The work in some revisions of a branch, and in what they merged from any but the `known` ones. */
export async function workOn(
  context: Context,
  project: Project,
  branch: Branch,
  span: RevisionSpan,
  known: readonly Branch[] = branch.parent ? [branch.parent.branch] : [],
): Promise<Work[]> {
  const history = project.history.whole;
  const work: Work[] = [];
  const visited = new Set<string>();
  const queue = [{ branch, span }];
  for (const { branch: each, span: within } of queue) {
    const revisions = revisionsBetween(each, within.after, within.upTo).filter(
      (at) => !visited.has(`${each.path}@${at}`),
    );
    const facts = revisions.length > 0 ? await readReviews(context, branchSubject(context, project, each)) : [];
    for (const commit of revisions.map((revision) => history.commit(revision))) {
      visited.add(`${each.path}@${commit.revision}`);
      const paths = pathsWritten(commit, each);
      if (paths.length > 0) work.push({ branch: each, authors: authorsOf(commit, facts), paths });
      for (const { source, ...merged } of await mergedSpans(project, { branch: each, revision: commit.revision })) {
        const from = history.branchAt(source, merged.upTo);
        if (from?.kind === "branch" && !known.includes(from)) queue.push({ branch: from, span: merged });
      }
    }
  }
  return work;
}

/** Whose work a commit is. For a merge from the parent that the bot made with no conflict and no edit, nobody's. */
export function authorsOf({ revision, job, author }: Commit, facts: readonly ReviewFact[]): string[] {
  const credit = facts.find((fact) => fact.kind === "credit" && fact.revision === revision && fact.job === job);
  return credit?.kind === "credit" ? credit.authors : [author];
}

/** Those whose work changed a path, which is relative to the branch. */
export function writersOf(work: readonly Work[], relative: string): string[] {
  return work.flatMap(({ branch, authors, paths }) => {
    const wanted = joinPath(branch.path, relative);
    return paths.some(({ path, whole }) => (whole ? isWithin(wanted, path) : wanted === path)) ? authors : [];
  });
}

/** To copy a branch from its parent is no work, but the same commit can change files too. */
function pathsWritten({ revision, changes }: Commit, { path: top, created, parent }: Branch): Work["paths"] {
  return changes
    .filter(({ path }) => isWithin(path, top))
    .map(({ path, action, properties }) => {
      const isCreation = revision === created && path === top && parent !== undefined;
      return isCreation && !properties ? undefined : { path, whole: action !== "M" && !isCreation };
    })
    .filter((written) => written !== undefined);
}

async function mergedSpans(project: Project, commit: BranchAt): Promise<(RevisionSpan & { source: string })[]> {
  const style = styleOf(project);
  if (style.svnTracks) {
    const source = await style.mergedBy(commit);
    return source ? [{ source: source.path, after: 0, upTo: source.revision }] : [];
  }
  const { message } = project.history.whole.commit(commit.revision);
  const whole = mergeRecords(message).map(({ source, base }) => ({
    source: source.path,
    after: base.path === source.path ? base.revision : 0,
    upTo: source.revision,
  }));
  return [...whole, ...customRecords(message)];
}
