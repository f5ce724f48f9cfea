import { hash } from "node:crypto";
import type { Change } from "../../src/changes/change.ts";
import type { Proposal } from "../../src/changes/pending.ts";
import { landingTargetOf } from "../../src/history/branch-facts.ts";
import { type ManualEdit, manualEditsOf } from "../../src/landing/manual-edits.ts";
import type { ReviewEvent } from "../../src/landing/reviews.ts";
import { spansOf } from "../../src/landing/spans.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { branchesWritten } from "../rules/rules.ts";
import { branchSubject } from "./subjects.ts";

/** Who made each manual edit in a change. An edit that an amendment leaves alone keeps its author. */
export function assignEditors(change: Change, person: string, amended: Proposal | undefined): Record<string, string> {
  const earlier = new Map(
    amended && manualEditsOf(amended.change).map((edit) => [digest(edit), editorOf(amended, edit)]),
  );
  return Object.fromEntries(
    manualEditsOf(change)
      .map(digest)
      .map((key) => [key, earlier.get(key) ?? person]),
  );
}

/** Who edited a pending change by hand, or one file of it. */
export function editorsOf(proposal: Proposal, path?: string): string[] {
  const edits = manualEditsOf(proposal.change).filter((edit) => path === undefined || (edit.path ?? path) === path);
  return [...new Set(edits.map((edit) => editorOf(proposal, edit)))];
}

/** What a later review must know of a commit, and cannot learn from the log. */
export function creditsFor(context: Context, project: Project, proposal: Proposal, revision: number): ReviewEvent[] {
  const { history } = project;
  const { change, requester } = proposal;
  const [spans, clean] = [spansOf(history.whole, change), isClean(proposal)];
  const from = change.kind === "merge" ? history.branchAt(change.source.path, change.source.revision) : undefined;
  return branchesWritten(project, change).flatMap(({ path }): ReviewEvent[] => {
    const branch = history.branchAt(path, change.asOf);
    if (branch?.kind !== "branch") return [];
    const chose = from && !(clean && from === landingTargetOf(history, branch));
    const authors = [...new Set([...editorsOf(proposal), ...(chose ? [requester] : [])])];
    if (spans.length === 0 && authors.join() === context.person.id) return [];
    const subject = branchSubject(context, project, branch);
    return [{ kind: "credit", subject, revision, job: context.job.id, authors, spans, clean }];
  });
}

/** Whether a change is a whole merge, with nothing resolved or added. */
export function isClean({ change }: Proposal): boolean {
  return change.kind === "merge" && change.resolutions.length === 0 && manualEditsOf(change).length === 0;
}

export function editorOf({ makers, requester }: Proposal, edit: ManualEdit): string {
  return makers?.[digest(edit)] ?? requester;
}

function digest(edit: ManualEdit): string {
  return hash("sha256", JSON.stringify(edit)).slice(0, 24);
}
