import type { MergeRequest } from "../../../src/changes/change.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { misuse } from "../../../src/commands/misuse.ts";
import type { Location } from "../../../src/conventions/location.ts";
import { customPairRecord, customRangeRecord, reversedRecord } from "../../../src/conventions/log-messages.ts";
import { code, line } from "../../../src/document/document.ts";
import { type Branch, lastChanged, locationOf, revisionsBetween } from "../../../src/history/branch.ts";
import { resolveRange, resolveRevision } from "../../../src/history/revisions.ts";
import type { Context } from "../../jobs/context.ts";
import { type FoundBranch, findBranch } from "../../places/find-branch.ts";
import { branchLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";

type Merge = Command<"merge">;

export interface RequestedMerge {
  project: Project;
  target: Branch;
  request: MergeRequest;
}

/** Works out what a `merge` command asks for. The side that it leaves out is the current branch. */
export async function readMergeRequest(context: Context, command: Merge): Promise<RequestedMerge> {
  const { args, options } = command;
  if (options.custom && options.reverse)
    throw misuse("merge", line`Choose one of ${code("--custom")} and ${code("--reverse")}.`);
  if (args["second-source"] !== undefined && !options.custom) {
    throw misuse("merge", line`Only ${code("--custom")} takes two sources. Name the target with ${code("--into")}.`);
  }
  const target = await findBranch(context, options.into ?? (options.reverse ? args.source : undefined));
  const { project, branch } = target;
  if (target.peg !== undefined)
    throw misuse("merge", line`A merge goes into the target as it is today, so leave out its ${code("@")}.`);
  if (options.reverse) return { project, target: branch, request: reverseRequest(target, options.revision) };

  const neitherNamed = args.source === undefined && options.into === undefined;
  const source = neitherNamed ? parentOf(target) : await findSource(context, project, args.source);
  if (options.custom)
    return { project, target: branch, request: await customRequest(context, command, source, branch) };
  if (options.revision?.match(/:(?![^{]*\})/))
    throw misuse("merge", line`A range of revisions needs ${code("--custom")} or ${code("--reverse")}.`);
  const chosen =
    options.revision === undefined ? undefined : resolveRevision(options.revision, project.keywords, project.history);
  const request = {
    mode: "automatic",
    source: source.branch.path,
    asOf: source.peg,
    chosen,
    autoLog: options["auto-log"],
  } as const;
  return { project, target: branch, request };
}

async function findSource(context: Context, project: Project, typed: string | undefined): Promise<FoundBranch> {
  const source = await findBranch(context, typed);
  if (source.project.repository.root === project.repository.root) return source;
  throw new CommandError("unrelated", "The source and the target are in different repositories, so they cannot merge.");
}

function parentOf({ project, branch }: FoundBranch): FoundBranch {
  const parent = branch.parent?.branch;
  if (!parent) throw misuse("merge", line`${branchLink(project, branch)} has no parent to merge from. Name a source.`);
  if (parent.deleted === undefined) return { project, branch: parent, peg: undefined };
  throw new CommandError(
    "not-found",
    line`The parent, ${branchLink(project, parent)}, was deleted in r${parent.deleted}. Name a source.`,
  );
}

async function customRequest(
  context: Context,
  { args, options }: Merge,
  first: FoundBranch,
  target: Branch,
): Promise<MergeRequest> {
  const pinned = ({ project, branch, peg }: FoundBranch): Location => ({
    path: branch.path,
    revision: peg ?? project.history.head,
  });
  if (args["second-source"] !== undefined) {
    if (options.revision !== undefined)
      throw misuse("merge", line`Give two sources, or one source and ${code("--revision")}, but not both.`);
    const [base, source] = [pinned(first), pinned(await findSource(context, first.project, args["second-source"]))];
    return { mode: "fixed", base, source, record: customPairRecord(target.path, base, source) };
  }
  if (options.revision === undefined)
    throw misuse("merge", line`${code("--custom")} needs ${code("--revision")}, or two sources.`);
  const [older, newer] = readSpan(first, options.revision);
  const record = customRangeRecord(target.path, pinned(first), older.revision, newer.revision);
  return { mode: "fixed", base: older, source: newer, record };
}

function reverseRequest(target: FoundBranch, typed: string | undefined): MergeRequest {
  const [older, newer] = readSpan(target, typed ?? String(lastChanged(target.branch).revision));
  return {
    mode: "fixed",
    base: newer,
    source: older,
    record: reversedRecord(target.branch.path, newer.revision, older.revision),
  };
}

/** The two ends of `N` or `N:M` in a branch, oldest first. */
function readSpan({ project, branch }: FoundBranch, typed: string): [older: Location, newer: Location] {
  const [first, second = first - 1] = resolveRange(typed, project.keywords, project.history);
  const [low, high] = [Math.min(first, second), Math.max(first, second)];
  if (revisionsBetween(branch, Math.max(low, branch.created), high).length === 0) {
    throw misuse(
      "merge",
      line`Nothing was committed to ${branchLink(project, branch)} in ${code(typed)}. Check its log for the revision.`,
    );
  }
  // Before the branch was created, it was its parent.
  const older =
    low < branch.created && branch.parent
      ? { ...branch.parent, revision: Math.min(low, branch.parent.revision) }
      : { branch, revision: low };
  return [locationOf(older), { path: branch.path, revision: high }];
}
