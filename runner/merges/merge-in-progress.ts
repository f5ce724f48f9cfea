import type { DroppedWork } from "../../src/changes/merge.ts";
import { CommandError } from "../../src/command-error.ts";
import { PathIndex } from "../../src/conventions/path-index.ts";
import { byPath, type Location } from "../../src/conventions/paths.ts";
import { code, codeBlock, firstFew, line } from "../../src/document/document.ts";
import type { Repository } from "../repositories/repository.ts";
import type { Checkout, MergeReport } from "../svn/checkout.ts";
import type { MergeSides } from "./merge-sides.ts";

/** One file or folder's path in the working copy, and on each side. They differ once a rename has been followed. */
export interface Names {
  here: string;
  base: string;
  mine: string;
  theirs: string;
}

/** What one run of `svn merge` did. */
export interface MergeStep extends MergeReport {
  /** Continues the merge, once the conflicts that stopped it are resolved. */
  resume?: () => Promise<MergeStep>;
}

/** A working copy with a merge in it, and a record of what resolving its conflicts has moved and dropped. */
export class MergeInProgress {
  readonly repository: Repository;
  readonly checkout: Checkout;
  readonly sides: MergeSides;
  /** Which side won each resolved tree conflict, by path. */
  readonly winners = new PathIndex<{ side: DroppedWork["side"] | "both" }>();
  readonly #followed = { here: new PathIndex<Names>(), mine: new PathIndex<Names>(), theirs: new PathIndex<Names>() };
  /** A chain of renames can bring several of one side's paths to one place. What drops one of them drops them all. */
  readonly #joined = { mine: new Map<string, string[]>(), theirs: new Map<string, string[]>() };
  readonly #dropped = { mine: new Set<string>(), theirs: new Set<string>() };

  constructor(repository: Repository, checkout: Checkout, sides: MergeSides) {
    this.repository = repository;
    this.checkout = checkout;
    this.sides = sides;
  }

  get dropped(): DroppedWork[] {
    return (["mine", "theirs"] as const).flatMap((side) =>
      Array.from(this.#dropped[side], (path) => ({ path, side })).sort(byPath),
    );
  }

  /** Applies the difference between two places, all in one run. */
  async merge(ends: Location[], into: string, options: string[] = []): Promise<MergeReport> {
    const report = await this.#run(ends, into, options);
    if (report.stopped) throw report.stopped;
    return report;
  }

  /** `svn` merges in steps, around revisions that the target has, and stops after a step that has conflicts. */
  async mergeInSteps(
    sources: Location[],
    into: string,
    options: string[] = [],
    earlier?: MergeReport,
  ): Promise<MergeStep> {
    const report = await this.#run(sources, into, options);
    if (!report.stopped) return report;
    // The error names the step, so the same error twice means that `svn` is stuck there.
    if (report.stopped.quoted === earlier?.stopped?.quoted)
      throw stuckMergeError(report.stopped.quoted, report.properties);
    return { ...report, resume: () => this.mergeInSteps(sources, into, options, report) };
  }

  /** `svn merge` records a path that it skipped as merged, and succeeds. */
  async #run(sources: Location[], into: string, options: string[]): Promise<MergeReport> {
    const urls = sources.map((source) => this.repository.pinnedUrl(source));
    const report = await this.checkout.merge(urls, into, options);
    if (report.skipped.length === 0) return report;
    const paths = firstFew(report.skipped, code);
    throw new CommandError(
      "svn",
      line`Subversion skipped ${paths}, so the merge would be recorded without some of its changes. Most often the server hides a path from the bot's account. An administrator can run fcm-bot doctor to find out, or you can merge in a checkout.`,
    );
  }

  /** Notes that what was at `from` now has both sides' edits. */
  follow(names: Names, from: string): void {
    for (const earlier of this.#followed.here.holding(from).filter(({ here }) => here === from)) {
      for (const side of ["mine", "theirs"] as const) {
        const joined = this.#joined[side];
        const all = [earlier[side], names[side]].flatMap((name) => joined.get(name) ?? name);
        for (const name of all) joined.set(name, all);
      }
    }
    for (const key of ["here", "mine", "theirs"] as const) this.#followed[key].add(names[key], names);
  }

  /** What a path in the working copy is called on each side. */
  namesOf(here: string): Names {
    const [top] = this.#followed.here.holding(here);
    const on = (side: keyof Names): string => (top ? top[side] + here.slice(top.here.length) : here);
    return { here, base: on("base"), mine: on("mine"), theirs: on("theirs") };
  }

  /** Where one side's path now is in the working copy. */
  locate(side: DroppedWork["side"], path: string): string {
    const [top] = this.#followed[side].holding(path);
    return top ? top.here + path.slice(top[side].length) : path;
  }

  drop(side: DroppedWork["side"], path: string): void {
    for (const name of this.#joined[side].get(path) ?? [path]) this.#dropped[side].add(name);
  }

  /** Notes that all of one side's work at or below a path, by that side's name for it, is left out. */
  async dropAll(side: DroppedWork["side"], top: string): Promise<void> {
    for (const path of await this.sides.workIn(side === "mine" ? "target" : "source", top)) this.drop(side, path);
  }
}

/** Where a path has its own `svn:mergeinfo` and that conflicts, `svn` never records the step there. */
function stuckMergeError(complaint: string, merged: ReadonlySet<string>): CommandError {
  const paths = [...merged].filter((path) => path !== ".");
  const where = paths.length > 0 ? firstFew(paths, code) : "a file or folder";
  const [, after, upTo = "N"] = /merging r(\d+):(\d+)/.exec(complaint) ?? [];
  const range = Number(after) + 1 < Number(upTo) ? `${Number(after) + 1}-${upTo}` : upTo;
  const [path = "PATH"] = paths;
  const cause = line`Subversion cannot finish this merge: it stops at the same conflict each time, most likely in the ${code("svn:mergeinfo")} of ${where}.`;
  const remedy = code(`merge --change ${range} SOURCE/${path} --into TARGET/${path}`);
  return new CommandError(
    "svn",
    line`${cause} First merge that step there alone, with ${remedy}.`,
    codeBlock(complaint),
  );
}
