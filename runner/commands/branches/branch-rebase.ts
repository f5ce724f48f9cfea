import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { checkBranchName } from "../../../src/conventions/branch-name.ts";
import { createdRecord } from "../../../src/conventions/log-messages.ts";
import { joinPath, segmentsOf } from "../../../src/conventions/paths.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { type Branch, type BranchAt, lastChanged, locationOf } from "../../../src/history/branch.ts";
import { ownHistoryOf, shortName, ticketsOf } from "../../../src/history/branch-facts.ts";
import { resolveRevision } from "../../../src/history/revisions.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { mayWritePath } from "../../jobs/may-write.ts";
import { commitChange } from "../../landing/land-change.ts";
import { planRebase } from "../../merges/plan-rebase.ts";
import { assertNoOtherPending } from "../../pending/propose.ts";
import { proposeRebasedWork } from "../../pending/rebased-work.ts";
import { findBranch } from "../../places/find-branch.ts";
import { branchLink, keywordUrl, locationLink, typedPlace } from "../../places/names.ts";
import { basisOf, folderOf, type Project } from "../../repositories/project.ts";
import { plainBranchPath, prefixFor } from "./new-branch-path.ts";

/** Commits the new branch. The merge that it stores with it is left pending by whichever runner sees that commit land. */
export async function branchRebase(context: Context, { args, options }: Command<"branch-rebase">): Promise<Outcome> {
  const { project, branch: old, peg } = await findBranch(context, args.branch);
  const basis = basisOf(project);
  assertNoOtherPending(context, project, "branch-create");
  if (peg !== undefined) {
    const cause = line`A branch is rebased with all of its work, so leave out the ${code("@")}.`;
    throw new CommandError("usage", line`${cause} To choose the parent's revision, use ${code("--onto")}.`);
  }
  const onto = findOnto(context, project, old, options.onto);
  if (options.name === undefined && startsFrom(old, onto)) {
    const cause = line`${branchLink(project, old)} already starts from ${locationLink(project, locationOf(onto))}.`;
    throw new CommandError("exists", line`${cause} For a copy all the same, add ${code("--name")}.`);
  }
  const branch = newPath(context, project, old, onto, options.name);
  const existing = project.history.branchAt(branch);
  const isUnused = existing !== old && existing?.revisions.length === 1 && startsFrom(existing, onto);
  if (existing && !(isUnused && mayWritePath(context, project, branch, false))) {
    const cause = line`${code(keywordUrl(project, branch))} already exists. Choose another name with ${code("--name")}.`;
    throw new CommandError("exists", cause, next("Or, to work on it", `switch ${typedPlace(project, branch)}`));
  }

  const carry = await planRebase(project, lastChanged(old), onto, branch);
  context.access.requireOver(project, carry.base.path, "reader");
  const [source, tickets] = [locationOf(onto), ticketsOf(project.history, old)];
  if (existing) {
    return proposeRebasedWork(context, { ...basis, branch, source }, carry, {
      document: [
        paragraph(
          line`${branchLink(project, existing)} exists and has no commits, so it is used, and is now the current branch.`,
        ),
      ],
      result: { branch, revision: existing.created },
      remember: { project: project.name, branch },
    });
  }
  const record = createdRecord(branch, source, tickets);
  return commitChange(context, project, {
    change: { ...basis, kind: "branch-create", branch, source, tickets, carry, message: "", record, changes: [] },
  });
}

function findOnto({ access }: Context, project: Project, old: Branch, typed: string | undefined): BranchAt {
  const { upstream } = ownHistoryOf(old);
  // A tag gets no new commits, so a branch of a tag is rebased onto what the tag was copied from.
  const parent = upstream?.kind === "tag" ? upstream.parent?.branch : upstream;
  if (old.kind !== "branch" || !parent) {
    const cause = line`${branchLink(project, old)} is not a branch with a parent, so it cannot be rebased. Name one that is.`;
    throw new CommandError("usage", cause, next("To see yours", "branch-list"));
  }
  access.requireOver(project, parent.path, "reader");
  if (parent.deleted !== undefined) {
    const cause = line`The parent, ${branchLink(project, parent)}, was deleted in r${parent.deleted}.`;
    throw new CommandError("not-found", line`${cause} Create a branch, and use ${code("merge --change")} there.`);
  }
  const revision = typed === undefined ? undefined : resolveRevision(typed, project.keywords, project.history);
  if (revision !== undefined && revision < parent.created) {
    const cause = line`The parent, ${branchLink(project, parent)}, was not created until r${parent.created}.`;
    throw new CommandError("not-found", line`${cause} Choose a later revision.`);
  }
  return lastChanged(parent, revision);
}

function startsFrom({ parent }: Branch, onto: BranchAt): boolean {
  return parent?.branch === onto.branch && lastChanged(parent.branch, parent.revision).revision === onto.revision;
}

/** The old path with the new revision in it: as FCM's prefix, or else at the end, since the old branch stays. */
function newPath(context: Context, project: Project, old: Branch, onto: BranchAt, name: string | undefined): string {
  const { settings, history, keywords } = project;
  const suffixed = (stem: string): string => `${stem.replace(/-r\d+$/, "")}-r${onto.revision}`;
  const folders = segmentsOf(old.name);
  const leaf = folders.pop() ?? "";
  if (settings.style === "svn" && name !== undefined) return plainBranchPath(project, name);

  if (name !== undefined) checkBranchName(name);
  const prefixed = settings.style === "fcm" && history.layout["template-branch"].includes("{name_prefix}");
  const renamed = prefixed
    ? prefixFor(project, onto.revision, "normal") + (name ?? shortName(old, keywords))
    : (name ?? suffixed(leaf));
  const inside = (parts: string[]): string => joinPath(folderOf(project, "branch"), ...parts, renamed);
  if (mayWritePath(context, project, inside(folders), false)) return inside(folders);
  const level = folders.lastIndexOf(old.owner ?? "");
  return inside(folders.map((folder, index) => (index === level ? context.person.id : folder)));
}
