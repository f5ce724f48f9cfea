import type { ChangeOf } from "../../src/changes/change.ts";
import { newerRebaseSource } from "../../src/changes/merge.ts";
import { type Intent, proposalOf, type SvnIntent } from "../../src/changes/pending.ts";
import { type Block, code, type Line, line, list, next, paragraph, strong } from "../../src/document/document.ts";
import { ticketList } from "../../src/document/wording.ts";
import { revisionsBetween } from "../../src/history/branch.ts";
import { ticketsOf } from "../../src/history/branch-facts.ts";
import { touches } from "../../src/history/copies.ts";
import { creditsFor } from "../approvals/manual-edits.ts";
import { kindOf } from "../changes/kinds.ts";
import { checkedBranch } from "../checks/checks.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { proposeRebasedWork } from "../pending/rebased-work.ts";
import { keywordUrl, locationLink, placeLink, revisionLink, revisionLinks, typedPlace } from "../places/names.ts";
import { type Project, refreshed } from "../repositories/project.ts";
import { type ClosedTickets, closeTickets } from "./close-tickets.ts";

/** Does what follows a commit. It is safe to repeat. */
export async function afterCommit(
  context: Context,
  project: Project,
  intent: SvnIntent,
  revision: number,
): Promise<Outcome> {
  const { svn, root } = project.repository;
  if (project.setAuthor) {
    const args = ["propset", "--revprop", `--revision=${revision}`];
    await svn.bytes({ args, operands: ["svn:author", context.person.id, `${root}@`] }).catch((error: unknown) => {
      context.log.warn(`The server would not credit r${revision} to its author: ${messageOf(error)}`);
    });
  }
  const { change } = intent;
  const warning = await warnOfLateCommit(context, project, intent, revision);
  const { closed, notes } = await closeTickets(context, project, intent);
  const outcome = committedOutcome(context, project, intent, revision, { closed, notes: [...warning, ...notes] });
  return change.kind === "branch-create" && change.carry
    ? proposeRebasedWork(context, change, change.carry, outcome)
    : outcome;
}

/** Subversion accepts another commit to the same branch while this one is being sent, unless both touch one path. */
async function warnOfLateCommit(
  context: Context,
  project: Project,
  intent: Intent,
  revision: number,
): Promise<Block[]> {
  const { change, override } = intent;
  const branch = checkedBranch(context, project, change);
  if (branch === undefined || override !== undefined || revision === change.asOf + 1) return [];
  const { history } = await refreshed(project).catch(() => project);
  const late = history.commitsBetween(change.asOf).find((each) => each.revision < revision && touches(each, branch));
  if (!late) return [];
  const cause = line`${revisionLink(project, late.revision)} reached the branch from outside the bot during this commit.`;
  return [paragraph(line`${strong("Warning:")} ${cause} The two were not checked together.`)];
}

/** What to say, and to remember, once a change has landed. It depends on nothing that a crash could lose. */
function committedOutcome(
  context: Context,
  project: Project,
  intent: SvnIntent,
  revision: number,
  closing: ClosedTickets,
): Outcome {
  const { change, pending, override } = intent;
  const landed = revisionLink(project, revision);
  const done = kindOf(change).describeDone(project, change);
  const announce = (
    tickets: number[],
    what: Line,
    ...more: Block[]
  ): NonNullable<Outcome["announcements"]>[number] => ({
    project: project.name,
    tickets,
    document: [paragraph(line`${context.person.id} ${what} in ${landed}.`), ...more],
  });
  const ticketsAt = (path: string): number[] => {
    const branch = project.history.branchAt(path, change.asOf);
    return branch ? ticketsOf(project.history, branch) : [];
  };
  const proposal = proposalOf(intent, context.person.id);
  const credits = proposal ? creditsFor(context, project, proposal, revision) : [];
  const common = {
    committed: true,
    dropPending: pending,
    result: { revision },
    ...(credits.length > 0 && { reviews: credits }),
  };

  if (change.kind === "branch-create") {
    const { branch, tickets, carry } = change;
    const purpose = tickets.length > 0 ? `, for ticket${tickets.length > 1 ? "s" : ""} ${ticketList(tickets)}` : "";
    return {
      ...common,
      document: [
        paragraph(
          line`Created ${placeLink(project, branch)} from ${locationLink(project, change.source)} in ${landed}${purpose}.`,
        ),
        paragraph(
          line`It is now the current branch. Check it out with ${code(`${project.settings.style} checkout ${project.repository.url(branch)}`)}`,
        ),
        ...(carry ? [] : [next("To see what it has to merge", "branch-info")]),
      ],
      result: { branch, revision },
      remember: { project: project.name, branch },
      announcements: [announce(tickets, done)],
    };
  }

  const excuse = override === undefined ? "" : ` ${context.person.id} overrode the rules: ${override}`;
  const verb = context.job.request.step ? "Landed as" : "Committed";
  const closed = closing.closed.length > 0 ? `, and closed ${ticketList(closing.closed)}` : "";
  const lead = paragraph(line`${verb} ${landed}: ${done}${closed}.${excuse}`);
  if (change.kind === "branch-delete") {
    const [first = "", ...others] = change.branches;
    const restore = (path: string): string => restoreCommand(project, path, revision - 1);
    const { state } = context.job;
    return {
      ...common,
      document: [
        lead,
        ...(others.length > 0 ? [list(change.branches.map((path) => code(keywordUrl(project, path))))] : []),
        next(others.length > 0 ? "To bring one back" : "To bring it back", restore(first)),
      ],
      remember:
        state.project === project.name && change.branches.includes(state.branch ?? "")
          ? { branch: undefined }
          : undefined,
      announcements: change.branches.map((path) =>
        announce(
          ticketsAt(path),
          line`deleted ${code(keywordUrl(project, path))}`,
          next("To bring it back", restore(path)),
        ),
      ),
    };
  }

  // A ticket's number means something only in the tracker of its branch's own project.
  const merged = change.kind === "merge" ? [change.target.path, change.source.path] : [];
  const announcements = merged.flatMap((path) => {
    const [holder] = context.access.projectsUnder(project, path);
    return holder ? { ...announce(ticketsAt(path), done), project: holder.name } : [];
  });
  return {
    ...common,
    document: [
      lead,
      ...closing.notes,
      ...(change.kind === "merge" ? leftBehind(project, change) : []),
      next("To see it", `diff --change ${revision} fcm:${project.name}`),
    ],
    announcements,
  };
}

/** People delete a branch once it is rebased, so warn of any commit that came after the rebase was previewed. */
function leftBehind(project: Project, { request, source, target }: ChangeOf<"merge">): Block[] {
  const old = newerRebaseSource(project.history, request);
  if (!old) return [];
  const late = revisionsBetween(old.branch, source.revision, old.revision).reverse();
  const cause = line`${placeLink(project, source.path)} has had ${revisionLinks(project, late)} since the preview, and that work was not carried.`;
  const pick = `merge --change ${late.join(",")} ${typedPlace(project, source.path)} --into ${typedPlace(project, target.path)}`;
  return [paragraph(line`${strong("Warning:")} ${cause}`), next("To carry it too", pick)];
}

/** The line that brings back a branch as it was at a revision. */
export function restoreCommand(project: Project, path: string, revision: number): string {
  return `copy ${typedPlace(project, path, revision)} ${typedPlace(project, path)}`;
}
