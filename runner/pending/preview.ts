import { type Change, conflictsOf, hasConflicts } from "../../src/changes/change.ts";
import type { Conflict } from "../../src/changes/merge.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { byPath } from "../../src/conventions/paths.ts";
import { consoleUrl } from "../../src/document/console-path.ts";
import {
  type Block,
  code,
  type Document,
  line,
  link,
  next,
  paragraph,
  reference,
  strong,
} from "../../src/document/document.ts";
import { kindOf } from "../changes/kinds.ts";
import { newerWork } from "../changes/merge.ts";
import type { Context } from "../jobs/context.ts";
import { mayWrite } from "../jobs/may-write.ts";
import { placeLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { describeUnmet, rulesFor, type UnmetRule } from "../rules/rules.ts";
import { type Lock, PREVIEW_SEARCH } from "../svn/read-locks.ts";
import { locksOn, lockWarning } from "./locks.ts";
import { asPreviewed } from "./log-message.ts";
import { unmetRules } from "./preflight.ts";

/** What a command adds to the preview of its change. */
export interface Presentation {
  /** What comes before the preview. */
  lead?: Block[];
  /** Warnings and remarks. They go straight after its first line, where they will be read. */
  notes?: Block[];
  /** The locks in its way, if they have been read already. */
  locks?: Lock[] | undefined;
}

export interface Preview {
  document: Document;
  /** To add to the command's result. */
  result: { locks?: Lock[] };
}

/** What a change would do. Any locks that would stop it come second, under the reply's first line. */
export async function showChange(
  context: Context,
  project: Project,
  change: Change,
  { lead = [], notes = [], locks: known }: Presentation,
): Promise<Preview> {
  const kind = kindOf(change);
  const locks = known?.toSorted(byPath) ?? (await locksOn(context, project, change, PREVIEW_SEARCH));
  const [first, ...rest] = [...lead, paragraph(line`Preview: ${kind.summarise(project, change)}`)];
  return {
    document: [first, ...lockWarning(project, locks), ...rest, ...notes, ...kind.details(project, change)],
    result: locks.length > 0 ? { locks } : {},
  };
}

/** The same for a change that is pending, with the message that it will have and a link to its page. */
export async function showPending(
  context: Context,
  project: Project,
  pending: Pending,
  presentation: Presentation,
): Promise<Preview> {
  const { document, result } = await showChange(context, project, asPreviewed(context, project, pending), presentation);
  return { document: [...document, ...whereToRead(context, pending)], result };
}

function whereToRead({ config }: Context, { id, change }: Pending): Block[] {
  const url = consoleUrl(config.public_url, { to: "pending", pending: id });
  if (kindOf(change).verb === "push" || change.diff !== undefined || hasConflicts(change))
    return url === undefined ? [] : [paragraph(line`It has ${link("a page", url)} in the console.`)];
  const inConsole = url === undefined ? [] : line`in ${link("the console", url)}, or `;
  return [paragraph(line`Read the diff ${inConsole}with ${code(`/fcm diff --id ${id}`)}.`)];
}

/** What the rules still ask of a pending change, except of a kind that the reply has `told` already. */
export async function outstanding(
  context: Context,
  project: Project,
  pending: Pending,
  told?: UnmetRule["kind"],
): Promise<Block[]> {
  if (hasConflicts(pending.change) || !rulesFor(context, project, pending.change)) return [];
  const unmet = (await unmetRules(context, project, pending)).filter(({ kind }) => kind !== told);
  return unmet.length > 0 ? [paragraph("Before it can land:"), ...describeUnmet(unmet)] : [];
}

/** Warns that the source has newer commits. Someone who has just committed a fix would assume that it is included. */
export function describeNewerWork(project: Project, { id, change }: Pick<Pending, "id" | "change">): Block[] {
  const newer = newerWork(project, change);
  if (!newer) return [];
  const absent = strong(`r${newer.revision}, which is not in this change`);
  return [
    paragraph(line`${placeLink(project, newer.path)} has since reached ${absent}.`),
    next("To take that in", `update --id ${id}`),
  ];
}

/** What leads up to the line that confirms a change. */
export function toConfirm(change: Change): string {
  if (change.kind !== "push") return "To commit it";
  return change.commits.length > 0 ? "To push it" : "To open it";
}

/** What to type next about a pending change. */
export function nextSteps(context: Context, project: Project, { id, change, conversation }: Pending): Block[] {
  if (hasConflicts(change)) {
    const elsewhere = conversation === context.job.request.conversation ? "" : ` --id ${id}`;
    return [...editorOffer(context, id, conflictsOf(change)), next("To see the conflicts", `conflicts${elsewhere}`)];
  }
  const mayLand = kindOf(change).verb === "push" || mayWrite(context, project, change);
  const confirm = next(mayLand ? toConfirm(change) : "A maintainer can commit it", `confirm ${id}`, id);
  const land = next(`${mayLand ? "To" : "A maintainer can"} land it, by the queue`, `land ${id}`);
  return rulesFor(context, project, change) ? [confirm, land] : [confirm];
}

export function previewAgain(id: string): Block {
  return next("To preview it again", `update --id ${id}`);
}

export function editorOffer({ config }: Context, id: string, conflicts: readonly Conflict[]): Block[] {
  if (config.public_url === undefined || !conflicts.some(({ kind }) => kind === "text")) return [];
  const inConsole = reference("the console", { to: "conflicts", pending: id });
  return [paragraph(line`You can resolve them hunk by hunk in ${inConsole}.`)];
}
