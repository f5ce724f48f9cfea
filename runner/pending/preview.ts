import type { Change, ChangeOf, Conflict, DroppedWork } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { composeLogMessage } from "../../src/conventions/log-messages.ts";
import { consoleUrl } from "../../src/document/console-path.ts";
import {
  type Block,
  code,
  codeBlock,
  type Document,
  fold,
  type Line,
  line,
  link,
  list,
  next,
  paragraph,
  reference,
  table,
} from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { describeEdit } from "../edits/describe-edit.ts";
import { pushDetails, summarisePush } from "../git/describe-push.ts";
import type { Context } from "../jobs/context.ts";
import { mayWrite } from "../jobs/may-write.ts";
import { describeAdditions } from "../landing/describe-additions.ts";
import { describeMissing, missingFor } from "../landing/gate.ts";
import { asPreviewed } from "../landing/log-heading.ts";
import type { Missing } from "../landing/missing.ts";
import { rulesFor } from "../landing/rules-for.ts";
import { keywordUrl, placeLink } from "../places/names.ts";
import { changesTable, foldIfLong, revisionsTable } from "../places/tables.ts";
import type { Project } from "../repositories/project.ts";
import { describeMerge, describeMethod, revisionsMerged } from "./describe-merge.ts";

/** What a change would do, with `notes` straight after the first line, where they will be read. */
export function previewDocument(project: Project, change: Change, notes: Block[] = []): Document {
  if (change.kind === "push") {
    return [paragraph(line`Preview: ${summarise(project, change)}`), ...notes, ...pushDetails(project, change)];
  }
  return [
    paragraph(line`Preview: ${summarise(project, change)}`),
    ...notes,
    ...(change.kind === "merge" ? mergeDetails(project, change) : []),
    ...describeAdditions(change),
    ...changesTable(change.changes),
    ...(change.diff ? [fold("Diff", codeBlock(change.diff, "diff"))] : []),
    fold("Log message", codeBlock(composeLogMessage(change))),
  ];
}

/** The preview of a change that is pending, with the message that it will have and a link to its page. */
export function showPending(context: Context, project: Project, pending: Pending, notes: Block[] = []): Document {
  const { id, change } = pending;
  const preview = previewDocument(project, asPreviewed(context, project, pending), notes);
  const url = consoleUrl(context.config.public_url, { to: "pending", pending: id });
  if (change.kind === "push" || change.diff !== undefined || hasConflicts(change)) {
    return url === undefined ? preview : [...preview, paragraph(line`It has ${link("a page", url)} in the console.`)];
  }
  const inConsole = url === undefined ? [] : line`in ${link("the console", url)}, or `;
  return [...preview, paragraph(line`Read the diff ${inConsole}with ${code(`/fcm diff --id ${id}`)}.`)];
}

/** What the rules still ask of a pending change, except of a kind that the reply has `told` already. */
export async function outstanding(
  context: Context,
  project: Project,
  pending: Pending,
  told?: Missing["kind"],
): Promise<Block[]> {
  if (hasConflicts(pending.change) || !rulesFor(context, project, pending.change)) return [];
  const missing = (await missingFor(context, project, pending)).filter(({ kind }) => kind !== told);
  return missing.length > 0 ? [paragraph("Before it can land:"), ...describeMissing(missing)] : [];
}

export function hasConflicts(change: Change): boolean {
  return change.kind === "merge" && change.conflicts.length > 0;
}

/** What leads up to the line that confirms a change. */
export function toConfirm(change: Change): string {
  if (change.kind !== "push") return "To commit it";
  return change.commits.length > 0 ? "To push it" : "To open it";
}

/** What to type next about a pending change. */
export function nextSteps(context: Context, project: Project, { id, change, conversation }: Pending): Block[] {
  if (change.kind === "push") return [next(toConfirm(change), `confirm ${id}`, id)];
  if (change.kind === "merge" && change.conflicts.length > 0) {
    const elsewhere = conversation === context.job.request.conversation ? "" : ` --id ${id}`;
    return [...editorOffer(context, id, change.conflicts), next("To see the conflicts", `conflicts${elsewhere}`)];
  }
  const who = mayWrite(context, project, change) ? "To" : "A maintainer can";
  const confirm = next(`${who} commit it`, `confirm ${id}`, id);
  return rulesFor(context, project, change) ? [confirm, next(`${who} land it, by the queue`, `land ${id}`)] : [confirm];
}

export function editorOffer({ config }: Context, id: string, conflicts: readonly Conflict[]): Block[] {
  if (config.public_url === undefined || !conflicts.some(({ kind }) => kind === "text")) return [];
  const inConsole = reference("the console", { to: "conflicts", pending: id });
  return [paragraph(line`You can resolve them hunk by hunk in ${inConsole}.`)];
}

/** One sentence, starting in lower case. */
export function summarise(project: Project, change: Change): Line {
  const files = count(change.changes.length, "file");
  switch (change.kind) {
    case "branch-create":
      return line`create ${code(keywordUrl(project, change.branch))}.`;
    case "branch-delete": {
      const [only, ...others] = change.branches;
      return line`delete ${only !== undefined && others.length === 0 ? placeLink(project, only) : count(others.length + 1, "branch", "branches")}.`;
    }
    case "merge": {
      const revisions = revisionsMerged(change);
      const counted = revisions.length > 0 ? `${count(revisions.length, "revision")}, ` : "";
      return line`${describeMerge(project, change, "planned")}. ${counted}${files}, ${count(change.conflicts.length, "conflict")}.`;
    }
    case "patch":
      return line`patch ${files} in ${placeLink(project, change.target.path)}.`;
    case "push":
      return summarisePush(project, change);
    case "edit":
      return line`${describeEdit(project, change.edit, "planned")}.`;
  }
}

function mergeDetails(project: Project, change: ChangeOf<"merge">): Block[] {
  const { available, conflicts, resolutions, dropped = [] } = change;
  const merged = revisionsMerged(change);
  const left = available.length - merged.length;
  const later = left > 0 ? ` That leaves ${count(left, "later revision")} for another merge.` : "";
  return [
    paragraph(line`${describeMethod(project, change)}${later}`),
    ...(conflicts.length > 0
      ? [
          table(
            ["Conflict", "Path"],
            conflicts.map(({ kind, path }) => [kind, code(path)]),
          ),
        ]
      : []),
    ...(resolutions.length > 0
      ? [list(resolutions.map(({ path, accept }) => line`Resolved ${code(path)} as ${accept}.`))]
      : []),
    ...droppedTable(dropped),
    ...revisionsTable(project, merged),
  ];
}

function droppedTable(dropped: readonly DroppedWork[]): Block[] {
  if (dropped.length === 0) return [];
  const rows = dropped.map(({ side, path }) => [side, code(path)]);
  return [
    paragraph("As it is resolved, some or all of a side's changes to these paths are dropped:"),
    ...foldIfLong(`${count(rows.length, "path")} with dropped changes`, table(["Dropped", "Path"], rows), rows.length),
  ];
}
