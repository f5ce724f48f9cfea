import type { FixedRequest } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import { quoteMessages, recordOnlyLine, reversedRecord } from "../../../src/conventions/log-messages.ts";
import { joinPath, type Location } from "../../../src/conventions/paths.ts";
import { code, firstFew, line } from "../../../src/document/document.ts";
import { type Branch, type BranchAt, lineageOf } from "../../../src/history/branch.ts";
import { formatPick, holdersOf, isBackward, type PickedRange, revisionsPicked } from "../../../src/history/picks.ts";
import type { FoundBranch } from "../../places/find-branch.ts";
import { branchLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { styleOf } from "../../styles/style.ts";

interface CherryPick {
  source: Branch;
  target: Branch;
  picks: PickedRange[];
  folder: string | undefined;
  recordOnly: boolean;
}

/** The branch of the target's project that the picked revisions were committed to. */
export function findHolder({ project, branch: target }: FoundBranch, picks: PickedRange[]): FoundBranch {
  const holders = holdersOf(project.history.everyBranch(project.path), picks);
  const [branch, ...others] =
    holders.length > 1 && !picks.some(isBackward) ? holders.filter((each) => each !== target) : holders;
  if (branch && others.length === 0) return { project, branch, peg: undefined };
  const typed = code(picks.map(formatPick).join(","));
  const names = firstFew(holders, (each) => branchLink(project, each));
  throw usageError(
    "merge",
    branch
      ? line`${typed} has commits to more than one branch: ${names}. Name the source.`
      : line`No one branch of ${code(project.name)} was changed by ${typed}. Check the log, and pick from one branch at a time.`,
  );
}

/** What `merge --change` asks for. */
export function pickRequest(project: Project, cherryPick: CherryPick): FixedRequest {
  const { source, target, picks, folder, recordOnly } = cherryPick;
  const tip = { branch: source, revision: (source.deleted ?? project.history.head + 1) - 1 };
  const revisions = [...new Set(picks.flatMap((range) => commitsIn(project, tip, range)))].sort((a, b) => b - a);
  if (source === target && !picks.some(isBackward)) {
    const cause = line`${branchLink(project, target)} is both the source and the target.`;
    throw usageError(
      "merge",
      line`${cause} Name the target with ${code("--into")}, or write ${code("-N")} to undo a revision.`,
    );
  }
  const ends = picks.flatMap(({ from, to }) => [from, to]);
  const [older, newer] = [locationAt(tip, Math.min(...ends)), locationAt(tip, Math.max(...ends))];
  const sides = picks.every(isBackward) ? { base: newer, source: older } : { base: older, source: newer };
  const quoted = quoteMessages(revisions.map((revision) => project.history.commit(revision)));
  const record = recordOf(project, cherryPick, tip.revision) + quoted;
  return { mode: "fixed", ...sides, picks, revisions, folder, recordOnly: recordOnly || undefined, record };
}

function commitsIn(project: Project, source: BranchAt, range: PickedRange): number[] {
  const [name, typed] = [branchLink(project, source.branch), code(formatPick(range))];
  if (Math.max(range.from, range.to) > source.revision)
    throw new CommandError(
      "not-found",
      line`${name} was deleted in r${source.revision + 1}, so ${typed} goes too far.`,
    );
  const revisions = revisionsPicked(source, range);
  if (revisions.length > 0) return revisions;
  throw usageError(
    "merge",
    line`Nothing was committed to ${name} in ${typed}. Check its log, or leave out the source.`,
  );
}

/** Before a branch was created, it was its parent. */
function locationAt(tip: BranchAt, revision: number): Location {
  const lineage = lineageOf(tip);
  const step = lineage.find(({ branch }) => branch.created <= revision) ?? lineage.at(-1) ?? tip;
  return { path: step.branch.path, revision: Math.max(step.branch.created, Math.min(revision, step.revision)) };
}

function recordOf(project: Project, { source, target, picks, folder, recordOnly }: CherryPick, peg: number): string {
  const [from, into] = [joinPath(source.path, folder ?? ""), joinPath(target.path, folder ?? "")];
  // FCM's own lines would claim that the changes came too.
  if (recordOnly) return recordOnlyLine(`--change ${picks.map(formatPick).join(",")} of ${from}`);
  const lines = picks.map((range) => {
    if (source === target && isBackward(range)) return reversedRecord(into, range.from, range.to);
    return styleOf(project).pickRecord(into, { path: from, revision: peg }, range);
  });
  return lines.join("");
}
