import { hash } from "node:crypto";
import type { Change } from "../../src/changes/change.ts";
import type { Proposal } from "../../src/changes/pending.ts";
import { type Piece, piecesOf } from "../../src/landing/handwork.ts";
import type { ReviewEvent } from "../../src/landing/reviews.ts";
import { spansOf } from "../../src/landing/spans.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { homeOf } from "./authorship.ts";
import { branchesWritten } from "./rules-for.ts";
import { branchSubject } from "./subjects.ts";

/** Who made each piece of a change. A piece that an amendment leaves as it was keeps its maker. */
export function assignMakers(change: Change, person: string, amended: Proposal | undefined): Record<string, string> {
  const earlier = new Map(amended && piecesOf(amended.change).map((piece) => [digest(piece), makerOf(amended, piece)]));
  return Object.fromEntries(
    piecesOf(change)
      .map(digest)
      .map((key) => [key, earlier.get(key) ?? person]),
  );
}

/** Who made a pending change by hand, or the part of it that is in one file. */
export function makersOf(proposal: Proposal, path?: string): string[] {
  const pieces = piecesOf(proposal.change).filter((piece) => path === undefined || (piece.path ?? path) === path);
  return [...new Set(pieces.map((piece) => makerOf(proposal, piece)))];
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
    const chose = from && !(clean && from === homeOf(history, branch));
    const authors = [...new Set([...makersOf(proposal), ...(chose ? [requester] : [])])];
    if (spans.length === 0 && authors.join() === context.person.id) return [];
    const subject = branchSubject(context, project, branch);
    return [{ kind: "credit", subject, revision, job: context.job.id, authors, spans, clean }];
  });
}

/** Whether a change is a whole merge, with nothing resolved or added. */
export function isClean({ change }: Proposal): boolean {
  return change.kind === "merge" && change.resolutions.length === 0 && piecesOf(change).length === 0;
}

export function makerOf({ makers, requester }: Proposal, piece: Piece): string {
  return makers?.[digest(piece)] ?? requester;
}

function digest(piece: Piece): string {
  return hash("sha256", JSON.stringify(piece)).slice(0, 24);
}
