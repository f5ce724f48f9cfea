import type { Change, ChangeOf } from "../../src/changes/change.ts";
import { movedOn } from "../../src/changes/moved-on.ts";
import { type Intent, proposalOf } from "../../src/changes/pending.ts";
import { type Block, code, type Line, line, list, next, paragraph, strong } from "../../src/document/document.ts";
import { count, ticketList } from "../../src/document/wording.ts";
import { revisionsBetween } from "../../src/history/branch.ts";
import { ticketsOf } from "../../src/history/branch-facts.ts";
import { describeEdit } from "../edits/describe-edit.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import type { Closings } from "../landing/close-tickets.ts";
import { creditsFor } from "../landing/makers.ts";
import { keywordUrl, locationLink, placeLink, revisionLink, revisionLinks, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { describeMerge } from "./describe-merge.ts";

/** What to say, and to remember, once a change has landed. It depends on nothing that a crash could lose. */
export function committedOutcome(
  context: Context,
  project: Project,
  intent: Intent,
  revision: number,
  closings: Closings,
): Outcome {
  const { change, pending, override } = intent;
  const landed = revisionLink(project, revision);
  const announce = (
    tickets: number[],
    deed: Line,
    ...more: Block[]
  ): NonNullable<Outcome["announcements"]>[number] => ({
    project: project.name,
    tickets,
    document: [paragraph(line`${context.person.id} ${deed} in ${landed}.`), ...more],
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
    const { branch, source, tickets } = change;
    const what = line`${placeLink(project, branch)} from ${locationLink(project, source)}`;
    const purpose = tickets.length > 0 ? `, for ticket${tickets.length > 1 ? "s" : ""} ${ticketList(tickets)}` : "";
    return {
      ...common,
      document: [
        paragraph(line`Created ${what} in ${landed}${purpose}.`),
        paragraph(
          line`It is now the current branch. Check it out with ${code(`${project.settings.style} checkout ${project.repository.url(branch)}`)}`,
        ),
        next("To see what it has to merge", "branch-info"),
      ],
      result: { branch, revision },
      remember: { project: project.name, branch },
      announcements: [announce(tickets, line`created ${what}`)],
    };
  }

  const excuse = override === undefined ? "" : ` ${context.person.id} overrode the rules: ${override}`;
  const verb = context.job.request.step ? "Landed as" : "Committed";
  const closed = closings.closed.length > 0 ? `, and closed ${ticketList(closings.closed)}` : "";
  const lead = paragraph(line`${verb} ${landed}: ${deedOf(project, change)}${closed}.${excuse}`);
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
    return holder ? { ...announce(ticketsAt(path), deedOf(project, change)), project: holder.name } : [];
  });
  return {
    ...common,
    document: [
      lead,
      ...closings.notes,
      ...(change.kind === "merge" ? leftBehind(project, change) : []),
      next("To see it", `diff --change ${revision} fcm:${project.name}`),
    ],
    announcements,
  };
}

/** People delete a branch once it is rebased, so they must hear of any commit that came too late to be carried. */
function leftBehind(project: Project, { request, source, target }: ChangeOf<"merge">): Block[] {
  const old = movedOn(project.history, request);
  if (!old) return [];
  const late = revisionsBetween(old.branch, source.revision, old.revision).reverse();
  const cause = line`${placeLink(project, source.path)} has had ${revisionLinks(project, late)} since the preview, and that work was not carried.`;
  const pick = `merge --change ${late.join(",")} ${typedPlace(project, source.path)} --into ${typedPlace(project, target.path)}`;
  return [paragraph(line`${strong("Warning:")} ${cause}`), next("To carry it too", pick)];
}

function deedOf(project: Project, change: Exclude<Change, ChangeOf<"branch-create">>): Line {
  switch (change.kind) {
    case "branch-delete": {
      const [only = "", ...others] = change.branches;
      return line`deleted ${others.length === 0 ? code(keywordUrl(project, only)) : count(others.length + 1, "branch", "branches")}`;
    }
    case "merge":
      return describeMerge(project, change, "done");
    case "patch":
      return line`patched ${count(change.changes.length, "file")} in ${placeLink(project, change.target.path)}`;
    case "push":
      throw new Error("A push commits nothing.");
    case "edit":
      return describeEdit(project, change.edit, "done");
  }
}

/** The line that brings back a branch as it was at a revision. */
export function restoreCommand(project: Project, path: string, revision: number): string {
  return `copy ${typedPlace(project, path, revision)} ${typedPlace(project, path)}`;
}
