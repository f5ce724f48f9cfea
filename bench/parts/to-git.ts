import { randomBytes } from "node:crypto";
import { appendFile, mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import { DumpWriter } from "../../cli/demo/dump-writer.ts";
import { type Bot, startBot } from "../bot.ts";
import { PEOPLE } from "../generate-history.ts";
import { formatTime, median, printTable, timed, verdict } from "../timing.ts";

const FILES = 3000;
const REVISIONS = 100;
const MEGABYTES = (process.env.BENCH_MEGABYTES ?? "50,200").split(",").map(Number);
const OWNER = PEOPLE[0] ?? "";
const TRUNK = "/um/trunk";

const branchPath = (name: string): string => `/um/branches/dev/${OWNER}/${name}`;
const fileName = (index: number): string => `src/d${index % 60}/f${index}.f90`;
const fileText = (index: number, version: number): string =>
  Array.from({ length: 200 }, (_, row) => `  x(${row}) = ${row === version ? version : index} * y(${row})\n`).join("");

/** `to-git` on a long branch of a large tree, and its memory with ever larger files. */
export async function measureToGit(rounds: number): Promise<void> {
  const directory = await mkdtemp(join(tmpdir(), "fcm-bot-bench-"));
  try {
    const { url, remote } = await makeHistory(directory, rounds);
    const start = (name: string): Promise<Bot> =>
      startBot(join(directory, name), 0, { projects: { um: { url: `${url}/um`, git: { url: remote } } } });
    printTable(
      "To Git",
      ["", "Measured", "Target"],
      [...(await timeBranches(await start("bot"), rounds)), ...(await weighFiles(directory, url, start))],
    );
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}

async function carry(bot: Bot, name: string, commits: number): Promise<void> {
  z.object({ commits: z.array(z.unknown()).length(commits) }).parse(await bot.ask(`to-git ${name}`));
  z.object({ commit: z.string() }).parse(await bot.ask("confirm"));
}

/** Each round carries a branch of its own, so only the base is cached. */
async function timeBranches(started: Bot, rounds: number): Promise<string[][]> {
  await using bot = started;
  await bot.ask("branch-list");
  const times = [];
  for (let round = 0; round <= rounds; round++)
    times.push((await timed(() => carry(bot, `b${round}`, REVISIONS + 1))).ms);
  const [cold = 0, ...warm] = times;
  return [
    [
      `${REVISIONS} revisions in ${FILES.toLocaleString("en")} files, preview and push: nothing cached`,
      formatTime(cold),
      "",
    ],
    ["The same, with the base cached", formatTime(median(warm)), `10 s, ${verdict(median(warm) < 10_000)}`],
  ];
}

/** A file that will not compress is added and then changed, and a new runner carries it. */
async function weighFiles(directory: string, url: string, start: (name: string) => Promise<Bot>): Promise<string[][]> {
  const rows = [];
  for (const megabytes of MEGABYTES) {
    const [file, branch] = [join(directory, "large"), url + branchPath(`large${megabytes}`)];
    const commit = (...actions: string[]): Promise<unknown> =>
      execa("svnmucc", ["-u", OWNER, "-m", "Change", ...actions]);
    await commit("cp", "1", url + TRUNK, branch);
    await writeFile(file, "");
    for (const added of [megabytes - 1, 1]) {
      for (let done = 0; done < added; done++) await appendFile(file, randomBytes(2 ** 20));
      await commit("put", file, `${branch}/large`);
    }
    await using bot = await start(`bot${megabytes}`);
    const child = await peakOfChildren(bot.pid, carry(bot, `large${megabytes}`, 3));
    const peaks = `${Math.round(await bot.peakMegabytes())} MB and ${Math.round(child)} MB`;
    rows.push([`Peak memory with a file of ${megabytes} MB: the runner, and its largest child`, peaks, "level"]);
  }
  return rows;
}

/** The most that any `git` or `svnrdump` below a process holds, short of the remote's own side. */
async function peakOfChildren(pid: number, work: Promise<void>): Promise<number> {
  const read = (id: string | number, name: string): Promise<string> =>
    readFile(`/proc/${id}/${name}`, "utf8").catch(() => "");
  async function peakBelow(parent: string | number): Promise<number> {
    let most = 0;
    for (const id of (await read(parent, `task/${parent}/children`)).split(" ").filter(Boolean)) {
      const command = await read(id, "cmdline");
      if (!/^(\S*\/)?(git|svnrdump)\0/.test(command) || /(receive|upload)-pack/.test(command)) continue;
      most = Math.max(
        most,
        Number(/VmHWM:\s*(\d+)/.exec(await read(id, "status"))?.[1] ?? 0) / 1024,
        await peakBelow(id),
      );
    }
    return most;
  }
  const ended = work.then(() => true);
  let peak = 0;
  while (!(await Promise.race([ended, sleep(50, false)]))) peak = Math.max(peak, await peakBelow(pid));
  return peak;
}

/** The remote holds the trunk with no `git-svn-id` line, so the base has to be found by its tree. */
async function makeHistory(directory: string, rounds: number): Promise<{ url: string; remote: string }> {
  const [repository, remote, tree] = [join(directory, "um_svn"), join(directory, "um.git"), join(directory, "tree")];
  const dump = new DumpWriter();
  let time = Date.UTC(2025, 0);
  const commit = (message: string): number => dump.commit(OWNER, ++time, message);
  commit("Import");
  for (let index = 0; index < FILES; index++) dump.put(`${TRUNK}/${fileName(index)}`, fileText(index, -1));
  for (let round = 0; round <= rounds; round++) {
    commit("Branch");
    dump.copy({ path: TRUNK, revision: 1 }, branchPath(`b${round}`));
    for (let step = 1; step <= REVISIONS; step++) {
      commit(`Step ${step}`);
      for (const index of [round, 100 + step * 7, 1000 + round * REVISIONS + step].map((each) => each % FILES)) {
        dump.put(`${branchPath(`b${round}`)}/${fileName(index)}`, fileText(index, step));
      }
    }
  }
  await execa("svnadmin", ["create", repository]);
  await execa("svnadmin", ["load", "--quiet", "--no-flush-to-disk", repository], { input: dump.take() });

  await mkdir(remote);
  await execa("svn", ["export", "--quiet", `file://${repository}${TRUNK}`, tree]);
  const git = (...args: string[]): Promise<unknown> => execa("git", [`--git-dir=${remote}`, ...args]);
  await git("init", "--bare", "--initial-branch=main");
  await git(`--work-tree=${tree}`, "add", "--all");
  await git(
    `--work-tree=${tree}`,
    "-c",
    "user.name=Bench",
    "-c",
    "user.email=bench@example.org",
    "commit",
    "-m",
    "Import",
  );
  return { url: `file://${repository}`, remote };
}
