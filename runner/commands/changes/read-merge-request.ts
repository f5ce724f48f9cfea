import type { FixedRequest, MergeRequest } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import { customPairRecord, customRangeRecord, reversedRecord } from "../../../src/conventions/log-messages.ts";
import { inside, joinPath, type Location } from "../../../src/conventions/paths.ts";
import { code, line } from "../../../src/document/document.ts";
import { type Branch, lastChanged, locationOf, revisionsBetween } from "../../../src/history/branch.ts";
import { ownHistoryOf } from "../../../src/history/branch-facts.ts";
import { touches } from "../../../src/history/copies.ts";
import { readPicks } from "../../../src/history/picks.ts";
import { resolveRange, resolveRevision } from "../../../src/history/revisions.ts";
import type { Context } from "../../jobs/context.ts";
import { type FoundBranch, findBranch, folderNamed } from "../../places/find-branch.ts";
import { kindAt } from "../../places/find-place.ts";
import { branchLink, locationLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { findHolder, pickRequest } from "./pick-revisions.ts";

type Merge = Command<"merge">;

const EXCLUSIVE = [
  ["custom", "reverse", "change", "again"],
  ["custom", "reverse", "record-only", "again"],
  ["change", "revision"],
] as const;

const NO_SPACES = line`Write a list of revisions with no spaces, as in ${code("5,7")}.`;

export interface RequestedMerge {
  project: Project;
  target: Branch;
  request: MergeRequest;
}

/** Works out what a `merge` command asks for. The side that it leaves out is the current branch. */
export async function readMergeRequest(context: Context, command: Merge): Promise<RequestedMerge> {
  const { args, options } = command;
  checkOptions(command);
  const target = await findBranch(context, options.into ?? (options.reverse ? args.source : undefined));
  const { project, branch } = target;
  if (target.peg !== undefined)
    throw usageError("merge", line`A merge goes into the target as it is today, so leave out its ${code("@")}.`);
  if (options.reverse) {
    const request = await checkFolder(project, branch, reverseRequest(target, options.revision));
    return { project, target: branch, request };
  }

  if (options.change.length > 0) {
    const picks = readPicks(options.change, project.keywords, project.history);
    const source =
      args.source === undefined ? findHolder(target, picks) : await findSource(context, project, args.source);
    const cherryPick = { source: source.branch, target: branch, picks, folder: oneFolder([source, target]) };
    context.access.requireRead(project, [source.branch.path]);
    const request = pickRequest(project, { ...cherryPick, recordOnly: options["record-only"] });
    return { project, target: branch, request: await checkFolder(project, branch, request) };
  }

  const neitherNamed = args.source === undefined && options.into === undefined;
  const source = neitherNamed ? parentOf(target) : await findSource(context, project, args.source);
  if (options.custom) {
    const request = await checkFolder(project, branch, await customRequest(context, command, source, target));
    return { project, target: branch, request };
  }
  if (options.revision?.match(/:(?![^{]{0,100}\})/))
    throw usageError(
      "merge",
      line`A range of revisions needs ${code("--custom")} or ${code("--reverse")}, or write ${code("--change N-M")}.`,
    );
  const chosen =
    options.revision === undefined ? undefined : resolveRevision(options.revision, project.keywords, project.history);
  const request = {
    mode: "automatic",
    source: source.branch.path,
    asOf: source.peg,
    chosen,
    autoLog: options["auto-log"],
    folder: folderNamed(target),
    recordOnly: options["record-only"] || undefined,
    again: options.again || undefined,
  } as const;
  return { project, target: branch, request };
}

function checkOptions({ args, options }: Merge): void {
  const isGiven = (name: keyof Merge["options"]): boolean =>
    name === "change" ? options.change.length > 0 : Boolean(options[name]);
  for (const group of EXCLUSIVE) {
    const [one, other] = group.filter(isGiven);
    if (one && other) throw usageError("merge", line`Choose one of ${code(`--${one}`)} and ${code(`--${other}`)}.`);
  }
  // In `-c 5, 7`, the 7 would be taken for the branch of ticket 7.
  if (options.change.some((value) => value.endsWith(",")) && /^r?\d[\dr,-]*$/i.test(args.source ?? ""))
    throw usageError("merge", NO_SPACES);
  if (args["second-source"] !== undefined && !options.custom) {
    const list = isGiven("change") ? line` ${NO_SPACES}` : "";
    throw usageError(
      "merge",
      line`Only ${code("--custom")} takes two sources. Name the target with ${code("--into")}.${list}`,
    );
  }
}

async function findSource(context: Context, project: Project, typed: string | undefined): Promise<FoundBranch> {
  const source = await findBranch(context, typed);
  if (source.project.repository.root === project.repository.root) return source;
  throw new CommandError("unrelated", "The source and the target are in different repositories, so they cannot merge.");
}

function parentOf({ project, branch }: FoundBranch): FoundBranch {
  // Subversion's tracking follows a branch through a rename, and FCM's does not.
  const parent = project.settings.style === "svn" ? ownHistoryOf(branch).upstream : branch.parent?.branch;
  if (!parent)
    throw usageError("merge", line`${branchLink(project, branch)} has no parent to merge from. Name a source.`);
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
  target: FoundBranch,
): Promise<FixedRequest> {
  const typed = args["second-source"];
  const second = typed === undefined ? undefined : await findSource(context, first.project, typed);
  const folder = oneFolder([first, second ?? first, target]);
  const pinned = ({ project, branch, peg }: FoundBranch): Location => ({
    path: branch.path,
    revision: peg ?? project.history.head,
  });
  const into = joinPath(target.branch.path, folder ?? "");
  if (second) {
    if (options.revision !== undefined)
      throw usageError("merge", line`Give two sources, or one source and ${code("--revision")}, but not both.`);
    const [base, source] = [pinned(first), pinned(second)];
    return {
      mode: "fixed",
      base,
      source,
      folder,
      record: customPairRecord(into, inside(base, folder), inside(source, folder)),
    };
  }
  if (options.revision === undefined)
    throw usageError("merge", line`${code("--custom")} needs ${code("--revision")}, or two sources.`);
  const [older, newer] = readSpan(first, options.revision);
  const record = customRangeRecord(into, inside(pinned(first), folder), older.revision, newer.revision);
  return { mode: "fixed", base: older, source: newer, folder, record };
}

function reverseRequest(target: FoundBranch, typed: string | undefined): FixedRequest {
  const { project, branch, path = branch.path } = target;
  const last = branch.revisions.findLast((revision) => touches(project.history.commit(revision), path));
  const [older, newer] = readSpan(target, typed ?? String(last ?? branch.created));
  const record = reversedRecord(path, newer.revision, older.revision);
  return { mode: "fixed", base: newer, source: older, folder: folderNamed(target), record };
}

/** As in FCM, a folder merges into the folder of the same name. It need be named on only one side. */
function oneFolder(sides: FoundBranch[]): string | undefined {
  const [folder, other] = new Set(sides.flatMap((side) => folderNamed(side) ?? []));
  if (folder === undefined || other === undefined) return folder;
  throw usageError(
    "merge",
    line`${code(folder)} and ${code(other)} are different folders. Name the same one on each side.`,
  );
}

async function checkFolder(project: Project, target: Branch, request: FixedRequest): Promise<FixedRequest> {
  const { folder, base, source } = request;
  if (folder === undefined) return request;
  for (const { path, revision } of [locationOf(lastChanged(target)), source, base]) {
    if (await kindAt(project, { path: joinPath(path, folder), revision })) continue;
    const cause = line`${locationLink(project, { path, revision })} has no ${code(folder)}. Check the name, or merge the folder above it.`;
    throw new CommandError("not-found", cause);
  }
  return request;
}

/** The two ends of `N` or `N:M` in a branch, oldest first. */
function readSpan({ project, branch }: FoundBranch, typed: string): [older: Location, newer: Location] {
  const [first, second = first - 1] = resolveRange(typed, project.keywords, project.history);
  const [low, high] = [Math.min(first, second), Math.max(first, second)];
  if (revisionsBetween(branch, Math.max(low, branch.created), high).length === 0) {
    throw usageError(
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
