import { type Accept, acceptSchema } from "../../../src/changes/merge.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { readBase64, usageError } from "../../../src/commands/usage-errors.ts";
import { code, line } from "../../../src/document/document.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import { hasConflictMarkers } from "../../../src/patches/conflict-regions.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import type { WantedResolution } from "../../merges/conflicts/resolve-conflicts.ts";
import { previewMerge } from "../../merges/preview-merge.ts";
import { openPendingMerge, pickConflicts } from "../../pending/pick-paths.ts";
import { requireAllowed } from "../../pending/policy.ts";
import { amend } from "../../pending/propose.ts";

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
  requireAllowed(context, "amend", open);

  // A file that is named exactly can be resolved again. A folder takes in only what is still open.
  const unresolved = new Set(change.conflicts.map(({ path }) => path));
  const named = new Set(args.path);
  const resolved = change.resolutions.map(({ path }) => path).filter((path) => named.has(path));
  const paths = new Set(pickConflicts(args.path, [...unresolved, ...resolved]));
  // `--accept working` is how svn's users keep their side of a tree conflict.
  const onlyTrees = change.conflicts.every(({ path, kind }) => kind === "tree" || !paths.has(path));
  const accept = options.accept === "working" && command.attachment === undefined && onlyTrees ? "mine-full" : choice;
  const text = accept === "edited" ? editedText([...paths], command) : {};
  // A path that is still open keeps the resolutions that led to its conflict.
  const remaining = change.resolutions.filter(
    (each) => !paths.has(each.path) || (unresolved.has(each.path) && !(accept === "edited" && each.accept === accept)),
  );
  const added = Array.from(paths, (path) => ({ path, accept, ...text, implied: !named.has(path) }));
  const resolutions = [...remaining, ...added];
  // A check's artifact would overwrite the new resolution.
  const additions = change.additions?.filter(({ path }) => !paths.has(path));
  const preview = await previewMerge(context, project, { ...change, resolutions, additions }, { amending: change });
  return amend(context, open, preview.change, preview);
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
  throw usageError("resolve", line`${problem} The choices are ${choices.join(", ")}.`);
}

function editedText(
  [path = "", ...others]: string[],
  { attachment, options }: Command<"resolve">,
): Pick<WantedResolution, "typed" | "content"> {
  if (others.length > 0) throw usageError("resolve", line`${code("--accept edited")} takes one file at a time.`);
  if (attachment === undefined)
    throw usageError("resolve", line`Put the whole of ${code(path)} in a code block after the command.`);
  const content = options.base64 ? readBase64("resolve", attachment) : undefined;
  if (hasConflictMarkers(content === undefined ? attachment : atob(content)))
    throw usageError("resolve", line`The text still has conflict markers. Remove them.`);
  return content === undefined ? { typed: attachment } : { content };
}
