import type { Push } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { HEADS } from "../../src/conventions/git-names.ts";
import { line } from "../../src/document/document.ts";
import { type BranchAt, lastChanged, locationOf, revisionsBetween } from "../../src/history/branch.ts";
import { limits } from "../../src/limits.ts";
import type { Context } from "../jobs/context.ts";
import { requireBranch } from "../merges/plan-merge.ts";
import { branchLink } from "../places/names.ts";
import { basisOf, type Project } from "../repositories/project.ts";
import { readInfo } from "../svn/read-tree.ts";
import { buildCommits } from "./build-commits.ts";
import { openRemote } from "./open-remote.ts";
import { checkNotTrunk, requireFreeRef } from "./ref-name.ts";
import { descentOf, traceSteps } from "./trace-steps.ts";
import { BranchTrees } from "./trees/branch-trees.ts";

/** Builds a branch's commits in the runner's cache, and says what pushing them would do. Nothing is sent. */
export async function planPush(
  context: Context,
  project: Project,
  { request, message }: Pick<Push, "request" | "message">,
): Promise<Push> {
  const { repository } = project;
  const basis = basisOf(project);
  const asOf = request.asOf ?? basis.asOf;
  const source = lastChanged(requireBranch(project, request.branch, asOf), asOf);
  const descent = checkedDescent(context, project, source);
  const remote = await openRemote(context, project);
  checkNotTrunk(request.ref, remote.trunk);

  context.progress("Reading the Git remote");
  const [heads, { uuid }] = await Promise.all([
    remote.heads(),
    readInfo(repository.svn, repository.pinnedUrl(locationOf(source))),
    rereadMessages(project, descent),
  ]);
  const [trunkTip, tip] = [remote.trunkIn(heads), heads.get(request.ref)];
  requireFreeRef(request.ref, heads);
  await remote.fetch(heads, [HEADS + remote.trunk, request.ref]);

  context.progress("Reading the branch's history");
  using trees = await BranchTrees.open(project, context.config.state_dir);
  const head = await traceSteps(project, trees, source);
  const carried = Array.from(head.reached.keys(), ({ path }) => path);
  context.access.requireRead(project, carried);
  const wording = { project, users: context.config.users, uuid };
  const built = await buildCommits({ remote, trees, wording, trunkTip, tip }, head, { request, message });
  const where = { source: locationOf(source), carried, remote: remote.url, trunk: remote.trunk, tip };
  return { kind: "push", ...basis, request, message, record: "", ...where, ...built };
}

function checkedDescent({ access }: Context, project: Project, source: BranchAt): BranchAt[] {
  const descent = descentOf(source);
  const name = branchLink(project, source.branch);
  if (descent.length === 0) {
    const cause = line`${name} does not descend from a copy of the whole trunk, so it has no base in Git.`;
    throw new CommandError("unrelated", line`${cause} Bring its work to a new branch, and carry that.`);
  }
  access.requireRead(
    project,
    descent.map(({ branch }) => branch.path),
  );
  const revisions = descent.slice(0, -1).flatMap(({ branch, revision }) => revisionsBetween(branch, 0, revision));
  if (revisions.length <= limits.revisionsPerPush) return descent;
  const cause = line`${name} has ${revisions.length} revisions, and the limit is ${limits.revisionsPerPush}.`;
  throw new CommandError("limit", line`${cause} Convert it with git svn.`);
}

/** Pushed commits cannot be edited afterwards, so they must have the latest log messages. */
function rereadMessages({ repository }: Project, descent: readonly BranchAt[]): Promise<void> {
  const branches = descent.slice(0, -1).map(({ branch }) => branch);
  const paths = branches.every(({ deleted }) => deleted === undefined) ? branches.map(({ path }) => path) : [];
  return repository.index.reread(Math.min(...branches.map(({ created }) => created)), paths);
}
