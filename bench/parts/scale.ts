import { join } from "node:path";
import { execa } from "execa";
import { branchListResultSchema } from "../../src/results/browsing.ts";
import { startBot } from "../bot.ts";
import { seededRandom } from "../random.ts";
import { type Stage, urlAt } from "../stage.ts";
import { formatTime, median, printTable, timed, verdict } from "../timing.ts";
import { commitTo } from "./side-by-side.ts";

export interface Scale {
  branches: number;
  log: number;
  cold: number;
  restart: number;
  info: number;
  megabytes: number;
}

/** A first start, a restart and warm answers. Each start is timed from the moment that the edge listens. */
export async function measureScale(stage: Stage, rounds: number): Promise<Scale> {
  const readLog = (): Promise<unknown> =>
    execa("svn", ["log", "--verbose", "--xml", urlAt(stage.port)], { stdout: "ignore" });
  await readLog();
  const log = await timed(readLog);
  const directory = join(stage.directory, "scale");
  const random = seededRandom(2);

  async function firstRun(): Promise<Omit<Scale, "log" | "restart">> {
    await using bot = await startBot(directory, stage.port);
    const cold = await timed(() => bot.ask("branch-info trunk"));
    const { branches } = branchListResultSchema.parse(await bot.ask("branch-list --show-all"));
    const samples = [];
    for (let count = 0; count < 3 * rounds; count++) {
      const { path } = random.pick(branches);
      await commitTo(stage, random, path);
      samples.push((await timed(() => bot.ask(`branch-info ${path}`))).ms);
    }
    return { branches: branches.length, cold: cold.ms, info: median(samples), megabytes: await bot.peakMegabytes() };
  }
  const first = await firstRun();
  await using bot = await startBot(directory, stage.port);
  return { ...first, log: log.ms, restart: (await timed(() => bot.ask("branch-info trunk"))).ms };
}

export function printScale(usual: Scale, large: Scale): void {
  const both = (format: (scale: Scale) => string): string[] => [format(usual), format(large)];
  const quickStart = [usual, large].every(({ cold, log }) => cold <= 3 * log + 1000);
  printTable(
    "Starting, and ten times the size",
    ["", "10,000 revisions", "100,000 revisions", "Target"],
    [
      ["Live branches", ...both(({ branches }) => branches.toLocaleString("en")), ""],
      ["One `svn log --verbose`", ...both(({ log }) => formatTime(log)), ""],
      [
        "First answer, with no index",
        ...both(({ cold }) => formatTime(cold)),
        `3 logs + 1 s, ${verdict(quickStart)}; at most 10×, ${verdict(large.cold <= 10 * usual.cold)}`,
      ],
      ["First answer after a restart", ...both(({ restart }) => formatTime(restart)), ""],
      [
        "Branch information, warm",
        ...both(({ info }) => formatTime(info)),
        `at most 1.5×, ${verdict(large.info <= 1.5 * usual.info)}`,
      ],
      [
        "The runner's peak memory",
        ...both(({ megabytes }) => `${Math.round(megabytes)} MB`),
        `under 500 MB, ${verdict(large.megabytes < 500)}`,
      ],
    ],
  );
}
