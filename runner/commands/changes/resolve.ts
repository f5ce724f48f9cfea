import { z } from "zod";
import { type Accept, acceptSchema } from "../../../src/changes/change.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { misuse } from "../../../src/commands/misuse.ts";
import type { Location } from "../../../src/conventions/location.ts";
import { joinPath } from "../../../src/conventions/paths.ts";
import { code, line } from "../../../src/document/document.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import { hasConflictMarkers } from "../../../src/patches/conflict-regions.ts";
import { inEncodingOf, lineEndOf, withLineEnd } from "../../../src/patches/file-habits.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { previewMerge } from "../../merges/preview-merge.ts";
import { amend } from "../../pending/pending.ts";
import type { Project } from "../../repositories/project.ts";
import { ifMissing } from "../../svn/svn-error.ts";
import { openPendingMerge, pickConflicts } from "./pending-merge.ts";

const SHORT_FORMS = new Map<string, Accept>([
  ["mine", "mine-conflict"],
  ["theirs", "theirs-conflict"],
  ["mc", "mine-conflict"],
  ["tc", "theirs-conflict"],
  ["mf", "mine-full"],
  ["tf", "theirs-full"],
  ["working", "edited"],
]);

export async function resolve(context: Context, command: Command<"resolve">): Promise<Outcome> {
  const { args, options } = command;
  const choice = readChoice(options.accept);
  const open = await openPendingMerge(context, options.id);
  const { project, change } = open;
  context.access.require(project, "developer");

  // A file that is named exactly can be resolved again. A folder takes in only what is still open.
  const unsettled = change.conflicts.map(({ path }) => path);
  const settled = change.resolutions.map(({ path }) => path).filter((path) => args.path.includes(path));
  const paths = pickConflicts(args.path, [...unsettled, ...settled]);
  // `--accept working` is how svn's users keep their side of a tree conflict.
  const onlyTrees = change.conflicts.every(({ path, kind }) => kind === "tree" || !paths.includes(path));
  const accept = options.accept === "working" && command.attachment === undefined && onlyTrees ? "mine-full" : choice;
  const content = accept === "edited" ? await editedContent(project, change.target, paths, command) : undefined;
  const resolutions = [
    ...change.resolutions.filter(({ path }) => !paths.includes(path)),
    ...paths.map((path) => ({ path, accept, content })),
  ];
  const preview = await previewMerge(context, project, { ...change, resolutions });
  return amend(context, open, preview.change, preview.notes);
}

function readChoice(typed: string | undefined): Accept {
  const word = typed?.toLowerCase() ?? "";
  const choice = SHORT_FORMS.get(word) ?? acceptSchema.safeParse(word).data;
  if (choice) return choice;
  const choices = ["mine", "theirs", ...acceptSchema.options];
  const problem =
    typed === undefined
      ? line`Say which side to take, with ${code("--accept")}.`
      : line`${code(typed)} is not a way to resolve a conflict.${didYouMean(nearest(word, choices))}`;
  throw misuse("resolve", line`${problem} The choices are ${choices.join(", ")}.`);
}

/** The file's new bytes, in base64. */
async function editedContent(
  { repository }: Project,
  target: Location,
  [path = "", ...others]: string[],
  { attachment, options }: Command<"resolve">,
): Promise<string> {
  if (others.length > 0) throw misuse("resolve", line`${code("--accept edited")} takes one file at a time.`);
  if (attachment === undefined)
    throw misuse("resolve", line`Put the whole of ${code(path)} in a code block after the command.`);
  let bytes: Buffer;
  if (options.base64) {
    const encoded = z.base64().safeParse(attachment.replace(/\s/g, ""));
    if (!encoded.success)
      throw misuse("resolve", line`The code block is not base64. For plain text, leave out ${code("--base64")}.`);
    bytes = Buffer.from(encoded.data, "base64");
  } else {
    const mine = await repository.contents({ ...target, path: joinPath(target.path, path) }).catch(ifMissing);
    const habits = mine?.toString("latin1") ?? "";
    const text = withLineEnd(attachment.replace(/(?<=[^\n])$/, "\n"), lineEndOf(habits));
    bytes = Buffer.from(inEncodingOf(habits, text), "latin1");
  }
  if (hasConflictMarkers(bytes.toString("latin1")))
    throw misuse("resolve", line`The text still has conflict markers. Remove them.`);
  return bytes.toString("base64");
}
