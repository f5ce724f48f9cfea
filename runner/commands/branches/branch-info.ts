import type { z } from "zod";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import { type Block, type Line, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import { type Branch, type BranchAt, lastChanged, locationOf, revisionsBetween } from "../../../src/history/branch.ts";
import { childrenOf } from "../../../src/history/branch-facts.ts";
import { type Merge, parentByPath, type Relation } from "../../../src/history/merge-tracking.ts";
import { type branchInfoResultSchema, commitHeadline } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { branchStatuses } from "../../merge-status/by-log.ts";
import { findBranch } from "../../places/find-branch.ts";
import { placeLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { styleOf } from "../../styles/style.ts";
import { branchDetails } from "./branch-details.ts";

type Result = z.infer<typeof branchInfoResultSchema>;

const PARENT_COMMITS = 5000;

export async function branchInfo(context: Context, { args, options }: Command<"branch-info">): Promise<Outcome> {
  const { project, branch, peg } = await findBranch(context, args.branch);
  const subject = { branch, revision: peg ?? project.history.head };
  const parent = await relationWithParent(context, project, subject);
  const result: Result = {
    createRevision: branch.created,
    parent: branch.parent ? formatLocation(locationOf(branch.parent)) : null,
    lastMergeFromParent: parent?.lastMergeFrom ? formatMerge(parent.lastMergeFrom) : null,
    lastMergeIntoParent: parent?.lastMergeInto ? formatMerge(parent.lastMergeInto) : null,
    availableFromParent: parent?.availableFrom ?? [],
    availableIntoParent: parent?.availableInto ?? [],
    graph: options["show-all"] && options.verbose ? await graphOf(context, project, subject) : undefined,
  };
  return {
    document: [
      paragraph(line`${placeLink(project, branch.path)} ${describeStatus(project, subject, parent)}.`),
      ...(await branchDetails(project, subject, options, parent)),
      nextStep(project, branch, parent),
    ],
    result,
  };
}

/** Nothing if the parent is gone, or lies where the person may not read. */
export async function relationWithParent(
  { access }: Context,
  project: Project,
  { branch, revision }: BranchAt,
): Promise<Relation | undefined> {
  const parent = parentByPath(project.history, { branch, revision });
  if (!parent || !access.canSee(project, parent.path)) return undefined;
  return styleOf(project).relation(lastChanged(branch, revision), lastChanged(parent, revision));
}

function describeStatus({ history }: Project, { branch, revision }: BranchAt, parent: Relation | undefined): Line {
  if (!parent) {
    const children = count(childrenOf(history, branch, revision).length, "live child", "live children");
    return line`has ${branch.parent ? "no parent to merge with" : "no parent"}, and ${children}`;
  }
  const { other, availableFrom, availableInto } = parent;
  return line`has ${count(availableFrom.length, "revision")} to merge from ${other.branch.name}, and ${availableInto.length || "none"} to merge into it`;
}

function nextStep(project: Project, branch: Branch, parent: Relation | undefined): Block {
  const own = typedPlace(project, branch.path);
  const home = branch.parent?.branch;
  const other = parent && parent.other.branch === home && home.kind !== "tag" && typedPlace(project, home.path);
  const update = project.settings.merge_from_parent ? `merge ${other} --into ${own}` : `branch-rebase ${own}`;
  if (other && parent.availableFrom.length > 0) return next("To bring it up to date", update);
  if (other && parent.availableInto.length > 0) return next("To merge it", `merge ${own} --into ${other}`);
  return next("To see its commits", `log --stop-on-copy ${own}`);
}

function formatMerge({ revision, source, base }: Merge): NonNullable<Result["lastMergeFromParent"]> {
  return { revision, source: formatLocation(source), base: base ? formatLocation(base) : null };
}

async function graphOf({ access }: Context, project: Project, subject: BranchAt): Promise<Result["graph"]> {
  const { name, history } = project;
  const { branch, revision: upTo } = subject;
  const isLive = branch.kind === "branch" && upTo === history.head;
  const [merges, [standing]] = await Promise.all([
    styleOf(project).merges(subject),
    branchStatuses(project, isLive ? [branch] : []),
  ]);
  const parent = parentByPath(history, subject) ?? branch.parent?.branch;
  const parentRevisions =
    parent && branch.parent && access.canSee(project, parent.path)
      ? revisionsBetween(parent, branch.parent.revision - 1, upTo)
      : [];
  return {
    project: name,
    path: branch.path,
    commits: revisionsBetween(branch, 0, upTo).map((revision) => {
      const { author, date, message } = history.commit(revision);
      return { revision, author, date, message };
    }),
    parentCommits: parentRevisions.slice(0, PARENT_COMMITS).map((each) => commitHeadline(history.commit(each))),
    standing,
    children: childrenOf(history, branch, upTo).map(({ path, created, parent }) => ({
      path,
      createRevision: created,
      from: parent?.revision ?? created,
    })),
    merges: merges.map((merge) => ({ ...formatMerge(merge), target: merge.target })),
  };
}
