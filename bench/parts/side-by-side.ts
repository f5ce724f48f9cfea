import { deepStrictEqual, partialDeepStrictEqual } from "node:assert";
import { mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import {
  branchListResultSchema,
  diffResultSchema,
  type StaleBranch,
  staleResultSchema,
} from "../../src/results/browsing.ts";
import { type Bot, startBot } from "../bot.ts";
import { FILES, TRUNK } from "../generate-history.ts";
import { type Random, seededRandom } from "../random.ts";
import { readBranchInfo, readConflicts, readMerge, readSummary } from "../read-fcm.ts";
import { type Stage, urlAt } from "../stage.ts";
import { formatTime, median, printTable, timed, verdict } from "../timing.ts";

interface Comparison {
  stage: Stage;
  bot: Bot;
  url: string;
  random: Random;
  /** Each is asked about once. */
  branches: StaleBranch[];
  live: number;
  checkout: string;
}

/** One question: how long fcm took, and how long the bot did. It throws if their answers differ. */
type Round = (comparison: Comparison) => Promise<[fcm: number, bot: number]>;

/** A second target is for a distant server. */
const ROWS: [name: string, target: number | [near: number, far: number], round: Round][] = [
  ["List all branches", 40, listAll],
  ["Branch information", 10, branchInfo],
  ["Branch diff summary", 5, (comparison) => diffSummary(comparison, TRUNK)],
  ["The same, of a branch that has just changed", 5, diffSummary],
  ["Merge preview, branch into trunk", [6, 3], (comparison) => mergePreview(comparison, "into trunk")],
  ["Merge preview, trunk into branch", [6, 3], (comparison) => mergePreview(comparison, "from trunk")],
  ["Stale report", 1000, staleReport],
];

/** Times the real fcm and the bot on the same questions, against the server at `port`. */
export async function sideBySide(
  title: string,
  stage: Stage,
  port: number,
  rounds: number,
  only: RegExp,
): Promise<void> {
  const directory = await mkdtemp(join(stage.directory, "contest-"));
  await using bot = await startBot(directory, port);
  const { branches } = staleResultSchema.parse(await bot.ask("stale --days 0"));
  const comparison = {
    stage,
    bot,
    url: urlAt(port),
    random: seededRandom(title.length),
    branches,
    live: branches.length,
    checkout: join(directory, "checkout"),
  };
  await run("svn", ["checkout", "--quiet", comparison.url + TRUNK, comparison.checkout]);

  const rows = [];
  for (const [name, targets, round] of ROWS.filter(([each]) => only.test(each))) {
    const target = typeof targets === "number" ? targets : targets[port === stage.port ? 0 : 1];
    const samples = [];
    for (let count = 0; count < rounds; count++) samples.push(await round(comparison));
    const [theirs, ours] = [median(samples.map(([ms]) => ms)), median(samples.map(([, ms]) => ms))];
    const ratio = theirs / ours;
    rows.push([
      name,
      formatTime(theirs),
      formatTime(ours),
      `${ratio < 20 ? ratio.toFixed(1) : Math.round(ratio).toLocaleString("en")}×`,
      `${target.toLocaleString("en")}×, ${verdict(ratio >= target)}`,
    ]);
  }
  const floor = [];
  for (let count = 0; count < rounds; count++) floor.push((await timed(() => run("svn", ["info", comparison.url]))).ms);
  printTable(
    title,
    ["Work", "`fcm`", "Bot", "Ratio", "Target"],
    [...rows, ["One `svn info`", formatTime(median(floor)), "", "", ""]],
  );
}

/** Commits to a branch, so that no answer about it can be a stored one, and lets the machine fall quiet. */
export async function commitTo({ fileUrl }: Stage, random: Random, branch: string): Promise<void> {
  const url = `${fileUrl}${branch}/${random.pick(FILES)}`;
  const input = `${await run("svn", ["cat", url])}\n! Edited between questions\n`;
  await execa("svnmucc", ["--username=user1", "--message=Edit", "--", "put", "-", url], { input });
  await sleep(300);
}

async function listAll({ stage, bot, url, random, branches }: Comparison): ReturnType<Round> {
  const fresh = `${random.pick(branches).path}_copy${random.below(1e9)}`;
  await run("svn", ["copy", "--message=Created", stage.fileUrl + TRUNK, stage.fileUrl + fresh]);
  const ours = await timed(() => bot.ask("branch-list --show-all"));
  const theirs = await timed(() => run("fcm", ["branch-list", "--show-all", "--url", "--quiet", `${url}/um`]));
  const listed = branchListResultSchema.parse(ours.value).branches.map(({ path }) => path);
  deepStrictEqual(
    listed.sort(),
    theirs.value
      .split("\n")
      .map((line) => line.replace(url, "").replace(/@\d+$/, ""))
      .sort(),
  );
  return [theirs.ms, ours.ms];
}

async function branchInfo(comparison: Comparison): ReturnType<Round> {
  const { bot, url } = comparison;
  const branch = await nextBranch(comparison);
  const ours = await timed(() => bot.ask(`branch-info ${branch}`));
  const theirs = await timed(() => run("fcm", ["branch-info", url + branch]));
  deepStrictEqual(ours.value, readBranchInfo(theirs.value, url));
  return [theirs.ms, ours.ms];
}

async function diffSummary(comparison: Comparison, changed?: string): ReturnType<Round> {
  const { bot, url } = comparison;
  const branch = await nextBranch(comparison, { changed });
  const ours = await timed(() => bot.ask(`branch-diff --summarize ${branch}`));
  const theirs = await timed(() => run("fcm", ["branch-diff", "--summarize", url + branch]));
  const { base, changes } = diffResultSchema.parse(ours.value);
  deepStrictEqual(changes, readSummary(theirs.value, url + base.replace(/@\d+$/, "")));
  return [theirs.ms, ours.ms];
}

/** fcm is given a checkout of the target that is clean and up to date. The bot must see to its own. */
async function mergePreview(comparison: Comparison, direction: "into trunk" | "from trunk"): ReturnType<Round> {
  const { stage, bot, url, random, checkout } = comparison;
  await commitTo(stage, random, TRUNK);
  const branch = await nextBranch(comparison, { mostIdleDays: 45 });
  const [source, target] = direction === "into trunk" ? [branch, TRUNK] : [TRUNK, branch];
  const ours = await timed(() => bot.ask(`merge ${source} --into ${target}`));
  // The bot cleans its working copy after replying. That must not slow fcm down.
  await sleep(2000);

  await run("svn", ["revert", "--recursive", "--remove-added", "."], checkout);
  await run("svn", ["cleanup", "--remove-unversioned", "--remove-ignored"], checkout);
  await run("svn", ["switch", url + target], checkout);
  const theirs = await timed(() => run("fcm", ["merge", "--dry-run", "--non-interactive", url + source], checkout));
  const merged = await run("fcm", ["merge", "--non-interactive", url + source], checkout);
  const status = await run("svn", ["status", "--quiet"], checkout);
  const { changes, ...plan } = z.looseObject({ changes: z.array(z.object({ path: z.string() })) }).parse(ours.value);
  partialDeepStrictEqual(plan, readMerge(merged));
  deepStrictEqual(plan.conflicts, readConflicts(status));
  deepStrictEqual(
    changes.map(({ path }) => path),
    Array.from(status.matchAll(/^[MCAD].{7}(.+)$/gm), ([, path]) => path).sort(),
  );
  return [theirs.ms, ours.ms];
}

/** fcm needs one `branch-info` for each branch, so its time is one of those times the number of branches. */
async function staleReport(comparison: Comparison): ReturnType<Round> {
  const { stage, bot, url, random, live } = comparison;
  await commitTo(stage, random, TRUNK);
  const ours = await timed(() => bot.ask("stale"));
  const sample = random.pick(staleResultSchema.parse(ours.value).branches);
  const theirs = await timed(() => run("fcm", ["branch-info", url + sample.path]));
  const { availableFromParent } = z
    .object({ availableFromParent: z.array(z.number()) })
    .parse(readBranchInfo(theirs.value, url));
  deepStrictEqual(sample.behind, availableFromParent.length);
  return [theirs.ms * live, ours.ms];
}

/** Picks a branch that has not been asked about, and commits to it, or to `changed`. */
async function nextBranch(
  { stage, random, branches }: Comparison,
  { changed, mostIdleDays = Number.POSITIVE_INFINITY }: { changed?: string; mostIdleDays?: number } = {},
): Promise<string> {
  const branch = random.pick(branches.filter(({ idleDays }) => idleDays <= mostIdleDays));
  branches.splice(branches.indexOf(branch), 1);
  await commitTo(stage, random, changed ?? branch.path);
  return branch.path;
}

async function run(program: "svn" | "fcm", args: string[], cwd?: string): Promise<string> {
  return (await execa(program, args, { cwd, stdin: "ignore", env: { LC_ALL: "C.UTF-8" } })).stdout;
}
