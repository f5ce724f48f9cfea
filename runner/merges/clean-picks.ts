import type { Location } from "../../src/conventions/location.ts";
import { type BranchAt, lastChanged, locationOf, revisionsBetween } from "../../src/history/branch.ts";
import { limits } from "../../src/limits.ts";
import { sectionsOfDiff } from "../../src/patches/mergeinfo-noise.ts";
import { changesAt, changesContent } from "../../src/unmerged/branch-log.ts";
import type { Project } from "../repositories/project.ts";
import { evidenceOf } from "../survey/survey.ts";
import { ifOverLimit } from "../svn/svn-error.ts";

/**
 * The commits that only picked revisions which `onto` has and `base` lacks, oldest first. They are no work of the
 * branch's own. It looks no further back than the last merge of another kind, which may have undone a pick.
 */
export async function cleanPicks(project: Project, old: BranchAt, onto: BranchAt, base: Location): Promise<number[]> {
  const evidence = evidenceOf(project);
  const inBase = base.path === old.branch.path ? 0 : base.revision;
  const merges = [...evidence.logOf(old.branch).wroteMergeinfo].filter((each) => each > base.revision);
  const picks: number[] = [];
  for (const revision of merges.reverse()) {
    const commit = { branch: old.branch, revision };
    const picked = revisionsBetween(onto.branch, 0, revision)
      .map((each) => ({ branch: onto.branch, revision: each }))
      .filter(await evidence.addedBy(commit));
    const isHeld = picked.every((each) => inBase < each.revision && each.revision <= onto.revision);
    if (picked.length === 0 || picked.length > limits.pickedRanges || !isHeld) break;
    if (!(await repeats(project, commit, picked))) break;
    picks.unshift(revision);
  }
  return picks;
}

/** Whether a commit changed no other paths than some others did, and added and removed just the lines that they did. */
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
