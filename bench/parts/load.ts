import { createHmac } from "node:crypto";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { request } from "undici";
import { branchListResultSchema } from "../../src/results/browsing.ts";
import { type Bot, SECRET, startBot } from "../bot.ts";
import { PEOPLE, TRUNK } from "../generate-history.ts";
import type { Stage } from "../stage.ts";
import { formatTime, median, printTable, quantile, timed, verdict } from "../timing.ts";

const WEBHOOKS = 1000;
const AT_ONCE = 50;

/** A burst of webhooks, an idle runner, and a listing beside a long merge. */
export async function measureLoad(stage: Stage): Promise<void> {
  let replies = 0;
  const github = createServer((incoming, outgoing) => {
    if (incoming.method === "POST") replies++;
    outgoing.setHeader("content-type", "application/json");
    outgoing.end(incoming.method === "GET" ? "[]" : JSON.stringify({ id: replies, node_id: `C${replies}` }));
  });
  await new Promise<void>((resolve) => github.listen(0, "127.0.0.1", resolve));
  const api = `http://127.0.0.1:${(github.address() as AddressInfo).port}`;
  // `throttle` keeps to github.com's pace of writes.
  const settings = { github: { api_url: api, repos: { "example/um": "um" }, throttle: true, reactions: false } };
  await using bot = await startBot(join(stage.directory, "load"), stage.port, settings);
  const { branches } = branchListResultSchema.parse(await bot.ask("branch-list --show-all"));
  const oldest = branches.toSorted((a, b) => Number(/\d+$/.exec(a.path)) - Number(/\d+$/.exec(b.path)))[0]?.path;

  const idle = await sample(30, () => bot.ask("help status"));
  const alone = await sample(10, () => bot.ask("branch-list --show-all"));
  const merging = timed(() => bot.ask(`merge ${TRUNK} --into ${oldest}`, "long merge"));
  const beside = await sample(10, () => bot.ask("branch-list --show-all"));
  const merge = await merging;

  const before = await jobsDone(bot);
  const start = performance.now();
  const acknowledged = await pLimit(AT_ONCE).map(Array.from({ length: WEBHOOKS }).keys(), async (id) => {
    const { ms } = await timed(() => deliver(bot, id, `/fcm branch-info ${branches[id % branches.length]?.path}`));
    return ms;
  });
  while ((await jobsDone(bot)) < before + WEBHOOKS) {
    if (performance.now() - start > 300_000) throw new Error("Not every command ran.");
    await sleep(200);
  }
  const allRun = performance.now() - start;
  github.close().closeAllConnections();

  const slowest = quantile(acknowledged, 0.99);
  printTable(
    "Load",
    ["", "Measured", "Target"],
    [
      [
        "1,000 webhooks, 50 at a time: 99% acknowledged within",
        formatTime(slowest),
        `250 ms, ${verdict(slowest <= 250)}`,
      ],
      [
        "All 1,000 run within",
        `${formatTime(allRun)}, with ${(WEBHOOKS - replies).toLocaleString("en")} replies still in the ledger`,
        "",
      ],
      ["The whole trip of `help`, on an idle runner", formatTime(idle), `a start within 20 ms, ${verdict(idle <= 20)}`],
      [
        `A listing alone, and beside a merge of ${formatTime(merge.ms)}`,
        `${formatTime(alone)} and ${formatTime(beside)}`,
        `not held up, ${verdict(beside < merge.ms / 10)}`,
      ],
    ],
  );
}

async function sample(times: number, ask: () => Promise<unknown>): Promise<number> {
  const samples = [];
  for (let count = 0; count < times; count++) {
    await sleep(100);
    samples.push((await timed(ask)).ms);
  }
  return median(samples);
}

async function deliver(bot: Bot, id: number, command: string): Promise<void> {
  const person = id % PEOPLE.length;
  const body = JSON.stringify({
    action: "created",
    repository: { full_name: "example/um" },
    issue: { number: 1 + (id % 250) },
    comment: { id: id + 1, body: command, user: { login: PEOPLE[person], id: person + 1, type: "User" } },
  });
  const headers = {
    "content-type": "application/json",
    "x-github-event": "issue_comment",
    "x-hub-signature-256": `sha256=${createHmac("sha256", SECRET).update(body).digest("hex")}`,
  };
  const response = await request(`${bot.url}/webhooks/github`, { method: "POST", headers, body });
  const answer = await response.body.text();
  if (response.statusCode !== 202) throw new Error(`A webhook got ${response.statusCode}: ${answer}`);
}

async function jobsDone(bot: Bot): Promise<number> {
  const metrics = await bot.metrics();
  if (/^fcm_bot_job_failures_total\S* [1-9]/m.test(metrics)) throw new Error(`A command failed:\n${metrics}`);
  return Number(/^fcm_bot_jobs_total (\d+)/m.exec(metrics)?.[1]);
}
