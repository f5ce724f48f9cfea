import { PathIndex } from "../../../src/conventions/path-index.ts";
import { joinPath, relativeTo } from "../../../src/conventions/paths.ts";
import { type Block, code, firstFew, line, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import { type BranchAt, lastChanged, revisionsBetween } from "../../../src/history/branch.ts";
import { changesAt } from "../../../src/history/copies.ts";
import { sectionsOfDiff } from "../../../src/patches/mergeinfo-noise.ts";
import type { Sides } from "../../diffs/compare.ts";
import type { Comparison } from "../../diffs/show-comparison.ts";
import { estimateByLog } from "../../merge-status/by-log.ts";
import { branchLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { changesFiles } from "../../styles/real-changes.ts";
import { styleOf } from "../../styles/style.ts";

/**
 * Once a branch has cherry-picked or blocked some of its parent's revisions, no single revision is its base. This
 * leaves out the files that differ only for that reason, and compares the others with the cherry-picked version.
 */
export async function withoutPicks(
  project: Project,
  subject: BranchAt,
  sides: Sides,
  whole: Comparison,
): Promise<Comparison> {
  const { history, repository } = project;
  const { branch, revision: asOf } = subject;
  const parent = history.branchAt(sides.base.path, sides.base.revision);
  if (parent === branch)
    return { ...whole, notes: [paragraph("It has no parent, so it is compared with how it began.")] };
  const log = repository.branchLogs.of(history, branch);
  if (!parent || log.wroteMergeinfo.size === 0) return whole;
  const lacking = new Set(await styleOf(project).available(lastChanged(parent, asOf), lastChanged(branch, asOf)));
  const picked = new Set(
    revisionsBetween(parent, sides.base.revision, asOf).filter(
      (revision) => !lacking.has(revision) && changesFiles(history, { branch: parent, revision }),
    ),
  );
  if (picked.size === 0 && log.recordedOnly.length === 0) return whole;

  const own = await estimateByLog(project).ownWork(subject);
  const isOwn = touchedBy(project, own);
  const inBranch = (path: string): string => joinPath(relativeTo(sides.head.path, branch.path), path).slice(1);
  // The diff of one file goes by its name, where its summary has no path.
  const isOneFile = whole.changes.some(({ path }) => path === "");
  const sections = isOneFile ? new Map([["", whole.diff ?? ""]]) : sectionsOfDiff(whole.diff ?? "");
  const [changes, mixed]: [Comparison["changes"], string[]] = [[], []];
  for (const { path, action } of whole.changes.filter((change) => isOwn(inBranch(change.path)))) {
    const theirs = repository.branchLogs.of(history, parent).revisionsChanging(inBranch(path));
    const later = theirs.filter((revision) => revision > sides.base.revision).sort((a, b) => a - b);
    const gap = later.find((revision) => !picked.has(revision)) ?? Number.POSITIVE_INFINITY;
    const wasMerged = log.revisionsChanging(inBranch(path)).some((revision) => log.wroteMergeinfo.has(revision));
    const picks = wasMerged && !whole.folders.includes(path) ? later.filter((revision) => picked.has(revision)) : [];
    if (picks.some((revision) => revision > gap)) mixed.push(path);
    const revision = picks.findLast((each) => each < gap);
    const isRebased = revision !== undefined && action !== "deleted";
    if (isRebased && whole.diff !== undefined) {
      sections.set(path, await repository.diff({ ...sides.base, revision }, sides.head, { path, flags: whole.flags }));
    }
    changes.push({ path, action: isRebased ? "modified" : action });
  }

  const remaining = new Set(changes.map(({ path }) => path));
  const texts = [...sections].flatMap(([path, text]) => (isOwn(inBranch(path)) ? text : []));
  const [left, from] = [whole.changes.length - changes.length, branchLink(project, parent)];
  const notes: Block[] = [
    ...(left > 0
      ? [paragraph(line`That leaves out ${count(left, "file")} with only what was merged or blocked from ${from}.`)]
      : []),
    ...(mixed.length > 0
      ? [paragraph(line`Revisions that were picked from ${from} out of order still show in ${firstFew(mixed, code)}.`)]
      : []),
  ];
  const folders = whole.folders.filter((path) => remaining.has(path));
  return { ...whole, changes, folders, diff: whole.diff && texts.join(""), notes };
}

/**
 * Returns a test of whether any of the commits changed a path, something below it, or added or removed a folder above
 * it.
 */
function touchedBy({ history }: Project, commits: BranchAt[]): (path: string) => boolean {
  const changes = commits.flatMap((commit) => changesAt(history, commit));
  const index = new PathIndex(changes.map((change) => [change.path, change]));
  return (path: string): boolean =>
    path === ""
      ? changes.length > 0
      : index.within(path).length > 0 || index.holding(path).some(({ action }) => action !== "M");
}
