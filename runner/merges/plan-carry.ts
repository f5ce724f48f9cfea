import type { FixedRequest, MergeRequest } from "../../src/changes/merge.ts";
import { movedOn } from "../../src/changes/moved-on.ts";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { customPairRecord } from "../../src/conventions/log-messages.ts";
import { quoteMessages } from "../../src/conventions/recipe-messages.ts";
import { code, line } from "../../src/document/document.ts";
import { type Branch, type BranchAt, lastChanged, lineageOf, locationOf } from "../../src/history/branch.ts";
import { branchLink, revisionLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { surveyOf } from "../survey/survey.ts";
import { cleanPicks } from "./clean-picks.ts";
import { lostMerges } from "./merge-again.ts";

/** The merge that brings a branch's own work to `path`, which is to be a new copy of its parent at `onto`. */
export async function planCarry(project: Project, old: BranchAt, onto: BranchAt, path: string): Promise<FixedRequest> {
  await project.repository.index.rereadSinceFork(old.branch, onto.branch);
  const parent = lastChanged(onto.branch);
  const landing = await styleOf(project).lastMerge(old, parent);
  if (landing && landing.revision > onto.revision) {
    const cause = line`${revisionLink(project, landing.revision)} merged work from ${branchLink(project, old.branch)} into its parent, and a branch from before that would lack it.`;
    throw new CommandError("usage", line`${cause} Use ${code(`--onto ${landing.revision}`)} or later.`);
  }

  const unmerged = await surveyOf(project).unmergedWork(old.branch);
  const base = await baseBelow(project, old, parent, unmerged.at(-1));
  const source = locationOf(old);
  // Work that the parent had when it was last merged in is no part of the difference, even if it has since lost it.
  const replay = (base.path === parent.branch.path ? await lostMerges(project, old, parent) : [])
    .filter(({ revision, reversedIn }) => revision <= base.revision && base.revision < reversedIn)
    .filter(({ reversedIn }) => reversedIn <= onto.revision)
    .map(({ revision }) => ({ path: base.path, revision }));
  const revisions = unmerged.map(({ revision }) => revision);
  return {
    mode: "fixed",
    base,
    source,
    revisions,
    replay: replay.length > 0 ? replay : undefined,
    baseHeldTo: base.path === onto.branch.path && base.revision > onto.revision ? onto.revision : undefined,
    // Along one line of descent, `svn` would skip what the parent has only recorded as merged.
    whole: descendsFrom(old, base),
    rebase: { without: await cleanPicks(project, old, onto, base) },
    record: customPairRecord(path, base, source) + quoteMessages(revisions.map((each) => project.history.commit(each))),
  };
}

/** A request as it is, unless it is a rebase's and the old branch has moved on. Then it takes in the newer work. */
export async function withNewerWork(project: Project, request: MergeRequest, target: Branch): Promise<MergeRequest> {
  const newest = movedOn(project.history, request);
  return newest && target.parent ? planCarry(project, newest, target.parent, target.path) : request;
}

function descendsFrom(old: BranchAt, { path, revision }: Location): boolean {
  return lineageOf(old).some((step) => step.branch.path === path && revision <= step.revision);
}

/** The merge base, unless it counts work as landed that was reversed, or only recorded. Then it is from before that. */
async function baseBelow(
  project: Project,
  old: BranchAt,
  parent: BranchAt,
  firstUnmerged: BranchAt | undefined,
): Promise<Location> {
  const style = styleOf(project);
  const base = await style.base(old, parent);
  if (!base) throw new CommandError("unrelated", line`${branchLink(project, old.branch)} has no parent to start from.`);
  // What was changed in a tag, such as a version number, is no work of a branch that was made from it.
  const tag = lineageOf(old).find(({ branch }) => branch.kind === "tag");
  if (tag && descendsFrom(tag, base)) return locationOf(tag);
  if (!firstUnmerged || base.path !== firstUnmerged.branch.path || base.revision < firstUnmerged.revision) return base;

  const { branch, revision } = firstUnmerged;
  const sync = await style.lastMerge(parent, old);
  if (sync && sync.revision > revision) return style.baseAfterSync(old, sync);
  return locationOf(revision === branch.created && branch.parent ? branch.parent : lastChanged(branch, revision - 1));
}
