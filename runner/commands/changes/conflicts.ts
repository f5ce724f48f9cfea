import pLimit from "p-limit";
import type { z } from "zod";
import type { Conflict } from "../../../src/changes/merge.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { quoteWord } from "../../../src/commands/words.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import { decodeForDisplay, looksBinary } from "../../../src/decode-text.ts";
import { type Block, code, codeBlock, heading, line, next, paragraph } from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { limits } from "../../../src/limits.ts";
import { conflictRegions } from "../../../src/patches/conflict-regions.ts";
import type { conflictsResultSchema } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { kindsOf, type PathConflict } from "../../merges/conflicts/read-conflicts.ts";
import { refuseChoice } from "../../merges/conflicts/resolve-conflicts.ts";
import { type MergedCopy, withMerge } from "../../merges/with-merge.ts";
import { openPendingMerge, pickConflicts } from "../../pending/pick-paths.ts";
import { editorOffer, nextSteps } from "../../pending/preview.ts";
import { locationLink } from "../../places/names.ts";

type Result = z.infer<typeof conflictsResultSchema>;

interface ConflictReport {
  entry: Result["conflicts"][number];
  blocks: Block[];
}

const READS_AT_ONCE = 16;

const PAST_TENSE: Record<string, string> = {
  edit: "edited it",
  delete: "deleted it",
  add: "added it",
  replace: "replaced it",
  missing: "does not have it",
  "moved-away": "moved it",
  obstruction: "has something else there",
};

export async function conflicts(context: Context, { args, options }: Command<"conflicts">): Promise<Outcome> {
  const { project, pending, change } = await openPendingMerge(context, options.id);
  const common = { confirm: pending.id, source: formatLocation(change.source), target: formatLocation(change.target) };
  if (change.conflicts.length === 0) {
    return {
      document: [paragraph("No conflicts are left in the pending merge."), ...nextSteps(context, project, pending)],
      result: { ...common, conflicts: [] } satisfies Result,
    };
  }

  const named = args.path.length > 0;
  const open = change.conflicts.map(({ path }) => path);
  const paths = new Set(named ? pickConflicts(args.path, open) : open);
  const reports = await withMerge(context, project, change, "read", (merged) => {
    const wanted = merged.conflicts
      .filter(({ path }) => paths.has(path))
      .flatMap((conflict) => kindsOf(conflict).map(({ kind }) => ({ conflict, kind })));
    return pLimit(READS_AT_ONCE).map(wanted, ({ conflict, kind }) => describe(merged, conflict, kind, named));
  });

  const [mine, theirs] = [locationLink(project, change.target), locationLink(project, change.source)];
  const { path = ".", renamedTo } = reports[0]?.entry ?? {};
  const elsewhere = options.id === undefined ? "" : ` --id ${pending.id}`;
  const word = quoteWord(path.startsWith("-") ? `./${path}` : path);
  return {
    document: [
      paragraph(line`${capitalise(count(reports.length, "conflict"))}. Mine is ${mine}, and theirs is ${theirs}.`),
      ...reports.flatMap(({ blocks }) => blocks),
      ...editorOffer(context, pending.id, change.conflicts),
      next(
        renamedTo === undefined ? "To take a side, mine or theirs" : "To carry the edit to the new name",
        `resolve ${word} --accept ${renamedTo === undefined ? "theirs" : "rename"}${elsewhere}`,
      ),
    ],
    result: { ...common, conflicts: reports.map(({ entry }) => entry) } satisfies Result,
  };
}

async function describe(
  { checkout }: MergedCopy,
  conflict: PathConflict,
  kind: Conflict["kind"],
  withFiles: boolean,
): Promise<ConflictReport> {
  const { path, text, tree, renamed, rename, properties = "" } = conflict;
  const title = heading(`${path} (${kind})`);
  const told = (
    description: string,
    more: Partial<ConflictReport["entry"]> = {},
    ...blocks: Block[]
  ): ConflictReport => ({
    entry: { path, kind, description, ...more },
    blocks: [title, paragraph(description), ...blocks],
  });

  if (kind === "tree" && tree) {
    const action = (word: string, name: string | undefined): string =>
      name === undefined ? (PAST_TENSE[word] ?? word) : `renamed it to ${name}`;
    const anew = tree.theirs === "replace" && renamed.theirs !== undefined ? " and added another in its place" : "";
    const description =
      rename && tree.theirs === "add"
        ? `Both sides renamed ${rename.base} to it.`
        : `Mine ${action(tree.mine, renamed.mine)}, and theirs ${action(tree.theirs, renamed.theirs)}${anew}.`;
    const myName = renamed.mine !== undefined && renamed.theirs !== undefined && renamed.mine !== renamed.theirs;
    const choice = line`Both sides' edits go under their name with ${code("--accept rename")}, and under mine with ${code("--accept rename-mine")}.`;
    const offered = myName && !refuseChoice(conflict, "rename-mine") ? [paragraph(choice)] : [];
    return told(description, { renamedTo: rename && (renamed.theirs ?? rename.mine) }, ...offered);
  }
  if (kind === "property" || !text) {
    return { entry: { path, kind, description: properties }, blocks: [title, codeBlock(properties)] };
  }

  const [marked, mine, base, theirs] = await Promise.all(
    [path, text.mine, text.base, text.theirs].map((file) => checkout.read(file, limits.attachmentBytes / 2)),
  );
  const mayBeLinks = mine && theirs ? [] : [text.mine, text.theirs];
  const [myLink, theirLink] = await Promise.all(mayBeLinks.map((file) => checkout.linkTarget(file)));
  if (myLink || theirLink) {
    const pointing = (link: Buffer | undefined): string => (link ? `a link to ${decodeForDisplay(link)}` : "a file");
    return told(`Mine is ${pointing(myLink)}, and theirs is ${pointing(theirLink)}.`);
  }
  if (!marked || !mine || !base || !theirs) return told("Both sides changed it, and it is too large to show.");
  if (text.mine === path || [mine, base, theirs].some(looksBinary)) return told("Both sides changed this binary file.");
  const regions = conflictRegions(decodeForDisplay(marked));
  const files = { mine: mine.toString("base64"), base: base.toString("base64"), theirs: theirs.toString("base64") };
  return told(
    `Both sides changed the same lines, in ${count(regions.length, "place")}.`,
    withFiles ? { files } : {},
    ...regions.flatMap((region) => [
      paragraph(line`At line ${region.line} of ${code(path)}:`),
      codeBlock(`<<<<<<< mine\n${region.mine}||||||| base\n${region.base}=======\n${region.theirs}>>>>>>> theirs`),
    ]),
  );
}
