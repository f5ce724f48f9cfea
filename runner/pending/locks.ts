import type { Change } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { byPath } from "../../src/conventions/paths.ts";
import { type Block, code, line, paragraph, table } from "../../src/document/document.ts";
import { capitalise, count } from "../../src/document/wording.ts";
import { formatDay } from "../../src/time.ts";
import { kindOf } from "../changes/kinds.ts";
import type { Context } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { keywordUrl } from "../places/names.ts";
import { foldIfLong } from "../places/tables.ts";
import type { Project } from "../repositories/project.ts";
import { type Lock, PREVIEW_SEARCH, readLocks, type SearchLimit } from "../svn/read-locks.ts";
import { SvnError } from "../svn/svn-error.ts";

/** What a preview says of the locks that would stop its commit. */
export function lockWarning(project: Project, locks: Lock[]): Block[] {
  if (locks.length === 0) return [];
  return [paragraph(`${howMany(locks)}, so this cannot be committed yet. ${WAY_OUT}`), ...locksTable(project, locks)];
}

/** The queue does not wait for a lock, and may spend hours on checks before it meets one. */
export async function locksAhead(context: Context, project: Project, change: Change): Promise<Block[]> {
  const locks = await locksOn(context, project, change, PREVIEW_SEARCH);
  if (locks.length === 0) return [];
  const warning = `${howMany(locks)}. If that is still so in its turn, it leaves the queue. ${WAY_OUT}`;
  return [paragraph(warning), ...locksTable(project, locks)];
}

/** Subversion's refusal names one locked file, and not who holds it. Any other failure is given back as it is. */
export async function explainLocks(
  context: Context,
  project: Project,
  change: Change,
  failure: unknown,
): Promise<unknown> {
  if (!(failure instanceof SvnError) || !/\block(ed)?\b/i.test(failure.quoted)) return failure;
  const locks = await locksOn(context, project, change);
  if (locks.length === 0) return failure;
  const { step } = context.job.request;
  const again = step ? line`queue it again, with ${code(`/fcm land ${step.id}`)}` : line`${code("confirm")} it again`;
  const cause = line`${howMany(locks)}, so nothing was committed. ${WAY_OUT} Then ${again}.`;
  return new CommandError("svn", cause, ...locksTable(project, locks));
}

const WAY_OUT = "Ask whoever holds a lock to release it. The bot breaks none.";

function howMany(locks: Lock[]): string {
  return `${capitalise(count(locks.length, "file"))} ${locks.length === 1 ? "is" : "are"} locked`;
}

function locksTable(project: Project, locks: Lock[]): Block[] {
  const rows = locks.map(({ path, owner, created, comment }) => [
    code(keywordUrl(project, path)),
    owner,
    formatDay(Date.parse(created)),
    comment,
  ]);
  return foldIfLong(count(locks.length, "lock"), table(["Locked", "By", "Since", "Comment"], rows), rows.length);
}

/** The server enforces its locks anyway, so a failure to read them is only logged. */
export async function locksOn(
  { access, log }: Context,
  project: Project,
  change: Change,
  searchLimit?: SearchLimit,
): Promise<Lock[]> {
  try {
    const locks = await readLocks(project.repository, kindOf(change).touched(change), change.asOf, searchLimit);
    // A removed folder can hold a project that whoever asks for the status may not read.
    return locks.filter(({ path }) => access.canSee(project, path)).sort(byPath);
  } catch (error) {
    log.warn(`Cannot read the locks: ${messageOf(error)}`);
    return [];
  }
}
