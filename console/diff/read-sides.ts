import { formatLocation, type Location } from "../../src/conventions/paths.ts";
import { catResultSchema, diffResultSchema } from "../../src/results/browsing.ts";
import { ifTooLong } from "../edge/call-edge.ts";
import { viewResult } from "../edge/jobs.ts";
import { placeWord } from "../workspace/places.ts";
import type { Texts } from "./compare-text.ts";
import type { FilePair } from "./file-pairs.ts";

/** What there is to show about one changed path. */
export interface Sides {
  /** Only if the lines differ. Their ends are all "\n". */
  texts?: Texts;
  /** The text of a file that is on one side only. */
  lone?: string;
  /** What the lines do not show. */
  remark?: string;
  /** The changes to its properties, as `svn diff` writes them. */
  properties?: string;
}

export async function readSides(project: string, pair: FilePair, signal: AbortSignal): Promise<Sides> {
  async function read(location: Location | undefined): Promise<string | null> {
    if (!location || pair.folder) return "";
    return (await viewResult(catResultSchema, { project, line: `cat ${placeWord(location)}` }, signal)).text;
  }
  async function readProperties(base: Location | undefined): Promise<string | undefined> {
    if (!base || !pair.new || (pair.folder && pair.action !== "modified")) return undefined;
    const line = `diff --old ${placeWord(base)} --new ${placeWord(pair.new)}`;
    const { diff = "" } = await viewResult(diffResultSchema, { project, line }, signal);
    return propertiesIn(diff, pair.folder);
  }

  async function readOld(): Promise<[text: string | null, properties: string | undefined]> {
    const base = await baseOf(project, pair, signal);
    return Promise.all([read(base), readProperties(base)]);
  }

  const [[old, properties], updated] = await Promise.all([readOld(), read(pair.new)]);
  if (pair.folder) return { remark: properties ? undefined : describeFolder(pair), properties };
  if (old === null || updated === null) return { remark: `This binary file was ${pair.action}.`, properties };

  if (!pair.old || !pair.new)
    return old || updated ? { lone: old || updated } : { remark: `This empty file was ${pair.action}.` };

  const texts = forDisplay(old, updated);
  if (texts.old !== texts.new) {
    const endsChanged = old.includes("\r") !== updated.includes("\r");
    return { texts, remark: endsChanged ? "The line endings changed too." : undefined, properties };
  }
  if (old !== updated) return { remark: "Only the line endings changed.", properties };
  const copied = pair.old.path !== pair.new.path && pair.action !== "modified";
  return {
    remark: copied ? `This file is a copy of ${formatLocation(pair.old)}.` : "The text did not change.",
    properties,
  };
}

/** Only a file's own `branch-diff` tells which revision of the parent it is compared with. */
async function baseOf(project: string, pair: FilePair, signal: AbortSignal): Promise<Location | undefined> {
  if (!pair.ofBranch || !pair.old || !pair.new || pair.folder) return pair.old;
  const line = `branch-diff ${placeWord({ path: pair.new.path })}`;
  const { diff = "" } = await viewResult(diffResultSchema, { project, line }, signal).catch(ifTooLong);
  const revision = /^--- .*\t\(revision (\d+)\)$/m.exec(diff)?.[1];
  return revision === undefined ? pair.old : { ...pair.old, revision: Number(revision) };
}

/** An editor shows a final line end as one more line, which is worth seeing only if the other side lacks it. */
function forDisplay(old: string, updated: string): Texts {
  const [before = "", after = ""] = [old, updated].map((text) => text.replace(/\r\n?/g, "\n"));
  const bothEnd = before.endsWith("\n") && after.endsWith("\n");
  return bothEnd ? { old: before.slice(0, -1), new: after.slice(0, -1) } : { old: before, new: after };
}

/** A folder's diff holds everything below it too, and calls the folder itself ".". */
function propertiesIn(diff: string, folder: boolean): string | undefined {
  const sections = diff.matchAll(/^Property changes on: (.*)\n_+\n([\s\S]*?)(?=^Index: |(?![\s\S]))/gm);
  return sections.find(([, name]) => !folder || name === ".")?.[2]?.trimEnd();
}

function describeFolder({ action, old }: FilePair): string {
  if (action === "modified") return "Only this folder's svn:mergeinfo changed.";
  return action !== "deleted" && old
    ? `This folder was copied from ${formatLocation(old)}.`
    : `This folder was ${action}.`;
}
