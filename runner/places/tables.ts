import type { FileChange } from "../../src/changes/change.ts";
import { type Block, type Content, code, fold, table } from "../../src/document/document.ts";
import { authorName, capitalise, commitDay, count, firstLine } from "../../src/document/wording.ts";
import type { Project } from "../repositories/project.ts";
import { revisionLink } from "./names.ts";

const ROWS_SHOWN_UNFOLDED = 10;

/** A table, folded away if it is long, and left out if it is empty. */
export function foldIfLong(title: string, content: Content, rows: number): Block[] {
  if (rows === 0) return [];
  return [rows > ROWS_SHOWN_UNFOLDED ? fold(capitalise(title), content) : content];
}

export function changesTable(changes: readonly FileChange[]): Block[] {
  const rows = changes.map(({ action, path }) => [action, code(path)]);
  return foldIfLong(count(rows.length, "file"), table(["Change", "Path"], rows), rows.length);
}

export function revisionsTable(
  project: Project,
  revisions: readonly number[],
  title = count(revisions.length, "revision"),
): Block[] {
  const rows = revisions.map((revision) => {
    const { author, date, message } = project.history.commit(revision);
    return [revisionLink(project, revision), authorName(author), commitDay(date), firstLine(message)];
  });
  return foldIfLong(title, table(["Revision", "Author", "Date", "Message"], rows), rows.length);
}

export function approvalsTable(
  project: Project,
  approvals: { user: string; revision: number; current: boolean }[],
): Block[] {
  const rows = approvals.map(({ user, revision, current }) => [
    user,
    revisionLink(project, revision),
    current ? "yes" : "no",
  ]);
  return rows.length > 0 ? [table(["Approved by", "At", "Counts"], rows)] : [];
}
