import { type FixedRequest, type MergeRequest, newerRebaseSource } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { customPairRecord, quoteMessages } from "../../src/conventions/log-messages.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import {
  type Branch,
  type BranchAt,
  lastChanged,
  lineageOf,
  locationOf,
  revisionsBetween,
} from "../../src/history/branch.ts";
import { changesAt, changesContent } from "../../src/history/copies.ts";
import { limits } from "../../src/limits.ts";
import { sectionsOfDiff } from "../../src/patches/mergeinfo-noise.ts";
import { estimateByLog, lostMerges, mergeLogOf } from "../merge-status/by-log.ts";
import { branchLink, revisionLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style.ts";
import { ifOverLimit } from "../svn/svn-error.ts";

/** The merge that brings a branch's own work to `path`, which is to be a new copy of its parent at `onto`. */
export async function planRebase(project: Project, old: BranchAt, onto: BranchAt, path: string): Promise<FixedRequest> {
  await project.repository.index.rereadSinceFork(old.branch, onto.branch);
  const parent = lastChanged(onto.branch);
  const landing = await styleOf(project).lastMerge(old, parent);
  if (landing && landing.revision > onto.revision) {
    const cause = line`${revisionLink(project, landing.revision)} merged work from ${branchLink(project, old.branch)} into its parent, and a branch from before that would lack it.`;
    throw new CommandError("usage", line`${cause} Use ${code(`--onto ${landing.revision}`)} or later.`);
  }

  const unmerged = await estimateByLog(project).unmergedWork(old.branch);
  const base = await baseForRebase(project, old, parent, unmerged.at(-1));
  const source = locationOf(old);
  // Work that the parent had at the last sync is not in the diff, even if the parent has since reverted it.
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
    rebase: { without: await pureCherryPicks(project, old, onto, base) },
    record: customPairRecord(path, base, source) + quoteMessages(revisions.map((each) => project.history.commit(each))),
  };
}

/** For a rebase whose old branch has new commits, a new request that includes them. Any other request is unchanged. */
export async function withNewerWork(project: Project, request: MergeRequest, target: Branch): Promise<MergeRequest> {
  const newest = newerRebaseSource(project.history, request);
  return newest && target.parent ? planRebase(project, newest, target.parent, target.path) : request;
}

function descendsFrom(old: BranchAt, { path, revision }: Location): boolean {
  return lineageOf(old).some((step) => step.branch.path === path && revision <= step.revision);
}

/** The merge base or, if that treats reversed or record-only work as landed, a base from before that work. */
async function baseForRebase(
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

/**
 * The commits that only cherry-picked revisions which `onto` has and `base` lacks, oldest first. They are not the
 * branch's own work. The search stops at the last merge of any other kind, which may have undone a cherry-pick.
 */
async function pureCherryPicks(project: Project, old: BranchAt, onto: BranchAt, base: Location): Promise<number[]> {
  const mergeLog = mergeLogOf(project);
  const inBase = base.path === old.branch.path ? 0 : base.revision;
  const merges = [...mergeLog.logOf(old.branch).wroteMergeinfo].filter((each) => each > base.revision);
  const picks: number[] = [];
  for (const revision of merges.reverse()) {
    const commit = { branch: old.branch, revision };
    const picked = revisionsBetween(onto.branch, 0, revision)
      .map((each) => ({ branch: onto.branch, revision: each }))
      .filter(await mergeLog.addedBy(commit));
    const isHeld = picked.every((each) => inBase < each.revision && each.revision <= onto.revision);
    if (picked.length === 0 || picked.length > limits.pickedRanges || !isHeld) break;
    if (!(await repeats(project, commit, picked))) break;
    picks.unshift(revision);
  }
  return picks;
}

/** Whether a commit touched only the paths that the originals did, and added and removed exactly the same lines. */
async function repeats(project: Project, commit: BranchAt, originals: BranchAt[]): Promise<boolean> {
  const pathsOf = (each: BranchAt): string[] =>
    changesAt(project.history, each)
      .filter(changesContent)
      .map(({ path }) => path);
  const paths = new Set(originals.flatMap(pathsOf));
  if (!pathsOf(commit).every((path) => paths.has(path))) return false;

  const balance = new Map<string, number>();
  for (const each of [commit, ...originals]) {
    const before = locationOf(lastChanged(each.branch, each.revision - 1));
    const diff = await project.repository.diff(before, locationOf(each)).catch(ifOverLimit);
    if (diff === undefined || /^Cannot display/m.test(diff)) return false;
    for (const [path, section] of sectionsOfDiff(diff)) {
      const hunks = section.replace(/^--- .*\n\+\+\+ .*/m, "");
      for (const [, sign, text] of hunks.matchAll(/^([+-])(.*)/gm)) {
        const key = `${path}\n${text}`;
        balance.set(key, (balance.get(key) ?? 0) + ((sign === "+") === (each === commit) ? 1 : -1));
      }
    }
  }
  return balance.values().every((count) => count === 0);
}
