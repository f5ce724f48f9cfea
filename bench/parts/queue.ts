import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import { MINUTE } from "../../src/time.ts";
import { type Bot, PROGRAM, SECRET, startBot } from "../bot.ts";
import { FILES, TRUNK } from "../generate-history.ts";
import { type Stage, urlAt } from "../stage.ts";
import { formatTime, printTable, timed, verdict } from "../timing.ts";

const BRANCHES = 20;

const queueSchema = z.object({ entries: z.array(z.unknown()) });

/** Queues branches behind a freeze, and times their landing. A real checker builds each tree, and runs `true` in it. */
export async function measureQueue(stage: Stage): Promise<void> {
  const directory = join(stage.directory, "queue");
  const um = { url: `${urlAt(stage.port)}/um`, rules: [{ into: ["trunk"], checks: ["build"] }] };
  await using bot = await startBot(directory, stage.port, { projects: { um } });
  await using _checker = await startChecker(bot, join(directory, "checker"));

  await bot.ask("freeze -m Benchmark");
  for (const [index, file] of FILES.slice(0, BRANCHES).entries()) {
    const ticket = `queued${index}`;
    const { branch } = z.object({ branch: z.string() }).parse(await bot.ask(`branch-create ${ticket}`, ticket));
    const url = `${stage.fileUrl}${branch}/${file}`;
    const { stdout: text } = await execa("svn", ["cat", url]);
    await execa("svnmucc", ["--message=Work", "--", "put", "-", url], { input: `${text}\n! Queued\n` });
    await bot.ask("merge --into trunk", ticket);
    await bot.ask("land", ticket);
  }

  const before = await countCommits(stage);
  const { ms } = await timed(async () => {
    await bot.ask("unfreeze");
    const deadline = Date.now() + 15 * MINUTE;
    while (queueSchema.parse(await bot.ask("queue")).entries.length > 0 && Date.now() < deadline) await sleep(500);
  });
  const landed = (await countCommits(stage)) - before;
  if (landed !== BRANCHES) throw new Error(`${landed} of the ${BRANCHES} queued branches landed.`);
  printTable(
    "The queue",
    ["", "Measured", "Target"],
    [[`${BRANCHES} queued branches land, with instant checks`, formatTime(ms), `60 s, ${verdict(ms < MINUTE)}`]],
  );
}

async function startChecker({ url }: Bot, directory: string): Promise<AsyncDisposable> {
  const env = { FCM_BOT_API_TOKEN: SECRET };
  const { stdout: token } = await execa(process.execPath, [PROGRAM, "check-token", "build", "--edge", url], { env });
  const args = [PROGRAM, "checker", "build", "--edge", url, "--dir", directory, "--", "true"];
  const stderr = process.env.FCM_BOT_LOG_LEVEL ? "inherit" : "ignore";
  const checker = execa(process.execPath, args, { env: { FCM_BOT_CHECK_TOKEN: token }, reject: false, stderr });
  return {
    async [Symbol.asyncDispose](): Promise<void> {
      checker.kill();
      await checker;
    },
  };
}

async function countCommits({ fileUrl }: Stage): Promise<number> {
  const { stdout } = await execa("svn", ["log", "--quiet", fileUrl + TRUNK]);
  return stdout.match(/^r\d+/gm)?.length ?? 0;
}
