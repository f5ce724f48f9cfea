import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import { type Bot, startBot } from "../bot.ts";
import { PEOPLE } from "../generate-history.ts";
import { type Stage, urlAt } from "../stage.ts";
import { formatTime, median, printTable, timed, verdict } from "../timing.ts";

const FOLDERS = 50;
const FILES = 5000;
const TRUNK = "renames/trunk";
const BRANCH = "renames/branches/dev/Share/renamed";

/** A merge of a branch that renamed every file, beside `svn`'s own, and how long it keeps another person waiting. */
export async function measureRenames(
  stage: Pick<Stage, "directory" | "port" | "fileUrl">,
  rounds: number,
): Promise<void> {
  const directory = join(stage.directory, "renames");
  await mkdir(directory);
  const base = await makeHistory(directory, stage.fileUrl);
  const root = urlAt(stage.port);
  await using bot = await startBot(join(directory, "bot"), stage.port, {
    projects: { um: { url: `${root}/renames` } },
  });

  const bySvn: number[] = [];
  // The preview needs no merge, since the trunk has not touched those files. `update` runs the real one.
  const ways = [
    { name: "The bot's preview", command: `merge /${BRANCH} --into trunk`, times: [] as number[] },
    { name: "`update`, which runs the real merge", command: "update", times: [] as number[] },
  ];
  const waits: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const copy = join(directory, `copy-${round}`);
    await execa("svn", ["checkout", "--quiet", `${root}/${TRUNK}`, copy]);
    const args = ["merge", "--non-interactive", `${root}/${TRUNK}@${base}`, `${root}/${BRANCH}`, copy];
    bySvn.push((await timed(() => execa("svn", args))).ms);

    // Like svn, the bot starts from a clean working copy. This small merge waits until it has one.
    await bot.ask(`merge --reverse -r ${base + 3} trunk --dry-run`);
    await sleep(1000);
    for (const { command, times } of ways) times.push(await timeBesideWhoami(bot, command, waits));
    await bot.ask("revert");
  }

  const longest = Math.max(...waits);
  printTable(
    `A merge of ${FILES.toLocaleString("en")} renamed files`,
    ["", "Measured", "Target"],
    [
      ["`svn merge`", formatTime(median(bySvn)), ""],
      ...ways.map(({ name, times }) => [
        name,
        formatTime(median(times)),
        `twice, ${verdict(median(times) <= 2 * median(bySvn))}`,
      ]),
      [
        `Another person's \`whoami\` meanwhile: median and slowest of ${waits.length}`,
        `${formatTime(median(waits))} and ${formatTime(longest)}`,
        `250 ms, ${verdict(longest <= 250)}`,
      ],
    ],
  );
}

async function timeBesideWhoami(bot: Bot, command: string, waits: number[]): Promise<number> {
  let merging = true;
  const merge = timed(() => bot.ask(command)).finally(() => {
    merging = false;
  });
  const ask = async (): Promise<void> => {
    for (; merging; await sleep(150)) waits.push((await timed(() => bot.ask("whoami", "elsewhere", PEOPLE[1]))).ms);
  };
  const [{ ms, value }] = await Promise.all([merge, ask()]);
  z.object({ changes: z.array(z.unknown()).length(2 * FILES) }).parse(value);
  return ms;
}

/** Gives the revision that the branch was made from. */
async function makeHistory(directory: string, fileUrl: string): Promise<number> {
  const [text, script] = [join(directory, "text"), join(directory, "script")];
  async function commit(actions: string[][]): Promise<number> {
    await writeFile(script, `${actions.flat().join("\n")}\n`);
    const { stdout } = await execa("svnmucc", ["-U", fileUrl, "-m", "Change", "--extra-args", script]);
    return Number(/\d+/.exec(stdout));
  }
  const mkdirs = (...paths: string[]): string[][] => paths.map((path) => ["mkdir", path]);
  const folders = Array.from({ length: FOLDERS }, (_, index) => `${TRUNK}/d${index}`);
  const files = Array.from({ length: FILES }, (_, index) => `d${index % FOLDERS}/f${index}`);
  await writeFile(text, "end\n");
  const base = await commit([
    ...mkdirs("renames", "renames/branches", "renames/branches/dev", "renames/branches/dev/Share", TRUNK, ...folders),
    ...files.map((file) => ["put", text, `${TRUNK}/${file}.f`]),
  ]);
  await commit([["cp", String(base), TRUNK, BRANCH]]);
  await commit(files.map((file) => ["mv", `${BRANCH}/${file}.f`, `${BRANCH}/${file}.f90`]));
  await commit([["put", text, `${TRUNK}/other`]]);
  return base;
}
