import type { ChangeOf } from "../../src/changes/change.ts";
import { type AutomaticRequest, type MergeRequest, withFindings } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { autoLog, mergedAgainLine, quoteMessages, recordOnlyLine } from "../../src/conventions/log-messages.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { code, line, next } from "../../src/document/document.ts";
import {
  type Branch,
  type BranchAt,
  lastChanged,
  locationOf,
  revisionsBetween,
  stepHolding,
} from "../../src/history/branch.ts";
import { lostMerges } from "../merge-status/by-log.ts";
import { branchLink, keywordUrl, revisionLinks } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style.ts";

/** What to merge, worked out with no working copy. `mergeRuns` turns it into runs of `svn merge`. */
export type MergePlan = Pick<ChangeOf<"merge">, "request" | "source" | "base" | "target" | "available" | "record">;

/** Plans a merge into a branch as the repository was at `asOf`. */
export async function planMerge(
  project: Project,
  request: MergeRequest,
  targetPath: string,
  asOf: number,
): Promise<MergePlan> {
  const { history } = project;
  const target = lastChanged(requireBranch(project, targetPath, asOf), asOf);
  if (request.mode === "fixed") {
    const { base, source, record } = request;
    const branch = base.path === source.path ? history.branchAt(source.path, source.revision) : undefined;
    const [low, high] = [Math.min(base.revision, source.revision), Math.max(base.revision, source.revision)];
    return {
      request,
      source,
      base,
      target: locationOf(target),
      record,
      available: request.revisions ?? (branch ? revisionsBetween(branch, low, high) : []),
    };
  }

  const peg = request.asOf ?? asOf;
  const newest = lastChanged(requireBranch(project, request.source, peg), peg);
  const style = styleOf(project);
  const obstacle = style.obstacle(newest.branch, target.branch);
  if (obstacle !== undefined || newest.branch === target.branch) throw unrelated(project, newest, target, obstacle);
  const [base, available] = await Promise.all([style.base(newest, target), style.available(newest, target)]);
  if (!base) throw unrelated(project, newest, target, undefined);
  const replay = request.again ? await planReplay(project, newest, target) : undefined;
  if (replay) return planAgain(project, { request, newest, target, base, available }, replay);
  if (request.chosen !== undefined && !available.includes(request.chosen)) {
    const choices = available.length > 0 ? line`Choose from ${revisionLinks(project, available)}` : line`None is`;
    throw new CommandError(
      "usage",
      line`r${request.chosen} is not available to merge. ${choices}. For any other, use ${code("--custom")}.`,
    );
  }
  const source = locationOf(stepHolding(newest, request.chosen ?? newest.revision) ?? newest);
  const revisions = available.filter((revision) => revision <= source.revision);
  const quoted = request.autoLog ? autoLog(revisions.map((revision) => history.commit(revision))) : "";
  const caveat = request.recordOnly ? recordOnlyLine(`the merge of ${source.path}`) : "";
  const record = style.record({ source, base, target: target.branch.path, revisions }) + caveat + quoted;
  const through = style.svnTracks ? (request.chosen ?? peg) : undefined;
  return { request: withFindings(request, { through }), source, base, target: locationOf(target), available, record };
}

interface Tracked {
  request: AutomaticRequest;
  newest: BranchAt;
  target: BranchAt;
  base: Location;
  available: number[];
}

/** The reversed merges first, and then whatever an ordinary merge would bring. */
function planAgain(project: Project, { request, newest, target, ...tracked }: Tracked, replay: Replay): MergePlan {
  if ((request.chosen ?? newest.revision) !== newest.revision) {
    const cause = line`${code("--again")} brings back reversed work with all that is newer.`;
    throw new CommandError("usage", line`${cause} Leave out ${code("--revision")}, or write ${code("SOURCE@REV")}.`);
  }
  const [source, base] = [locationOf(newest), replay.base];
  const available = [...new Set([...tracked.available, ...replay.work])].sort((a, b) => b - a);
  const record =
    styleOf(project).record({ source, base, target: target.branch.path, revisions: available }) +
    mergedAgainLine(replay.commits.map(({ revision }) => revision)) +
    (request.autoLog ? quoteMessages(available.map((revision) => project.history.commit(revision))) : "");
  const newerBase = tracked.available.length > 0 ? tracked.base : undefined;
  const planned = withFindings(request, { replay: replay.commits, newerBase });
  return { request: planned, source, base, target: locationOf(target), available, record };
}

export function requireBranch(project: Project, path: string, revision?: number): Branch {
  const branch = project.history.branchAt(path, revision);
  if (branch) return branch;
  throw new CommandError(
    "not-found",
    line`${code(keywordUrl(project, path))} has been deleted.`,
    next("To drop the change", "revert"),
  );
}

function unrelated(project: Project, source: BranchAt, target: BranchAt, rule: string | undefined): CommandError {
  const [from, into] = [branchLink(project, source.branch), branchLink(project, target.branch)];
  if (source.branch === target.branch) {
    return new CommandError(
      "usage",
      line`${from} is both the source and the target. Name the other side, as SOURCE or with ${code("--into")}.`,
    );
  }
  const cause =
    rule === undefined
      ? line`${from} and ${into} were not copied from a common ancestor. To apply a difference anyway, use ${code("--custom")}.`
      : line`${from} and ${into} are not directly related. ${rule} Merge through their parents, or use ${code("--custom")}.`;
  return new CommandError(
    "unrelated",
    cause,
    next("To see its parent", `branch-info ${keywordUrl(project, source.branch.path)}`),
  );
}

/** What it adds to a plan to apply those merges' own commits again, with whatever resolved their conflicts. */
async function planReplay(project: Project, source: BranchAt, target: BranchAt): Promise<Replay | undefined> {
  const lost = await lostMerges(project, source, target);
  if (lost.length === 0) return undefined;
  const merges = lost.map(({ revision }) => revision);
  const work = lost.flatMap((each) => each.work);
  const before = lastChanged(target.branch, Math.min(...merges) - 1);
  const base = await styleOf(project).base({ ...source, revision: Math.min(...work) }, before);
  const commits = merges.map((revision) => ({ path: target.branch.path, revision }));
  return { commits, work, base: base ?? locationOf(before) };
}

export interface Replay {
  commits: Location[];
  work: number[];
  /** What the first of the merges was compared with. */
  base: Location;
}
