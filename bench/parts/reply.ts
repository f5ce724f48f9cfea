import { on } from "node:events";
import { mkdtemp, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { stringify } from "smol-toml";
import { configSchema } from "../../runner/config/schema.ts";
import { MINUTE, SECOND } from "../../src/time.ts";
import { PROGRAM, SECRET } from "../bot.ts";
import { type CountingProxy, startCountingProxy } from "../counting-proxy.ts";
import { seededRandom } from "../random.ts";
import { freePort, type Stage, setStage, urlAt } from "../stage.ts";
import { formatTime, median, printTable, quantile, timed, verdict } from "../timing.ts";
import { type BenchTracker, startRedmine, startTrac, TRACKER_SECRETS } from "../trackers.ts";

const COMMAND = "/fcm log -r 1:HEAD -l 3 trunk";
const ANSWER = "3 revisions";
const COMMENTS_PER_ROUND = 3;
const IDLE_SECONDS = 20;
/** Long enough for the polls to have read the last reply, and to be idle again. */
const QUIET = 5 * SECOND;
const POLLS_CALLS = /\/(readCursor|writeCursor|submit)$/;

/** From sending a comment until the tracker has saved the reply, with default settings. And what idle polling costs. */
export async function measureReply(rounds: number, work: RegExp, tracUrl: string | undefined): Promise<void> {
  await using stage = await setStage(100);
  const rows: string[][] = [];
  for (const [name, start] of Object.entries({ trac: () => startTrac(tracUrl), redmine: startRedmine })) {
    if (!work.test(name)) continue;
    await using tracker = await start();
    rows.push([tracker.label, ...(await measureOn(tracker, stage, rounds * COMMENTS_PER_ROUND))]);
  }
  const idle = ["to the tracker", "to the edge, for polls", "to the edge, for heartbeats and leases"];
  const columns = ["Tracker", "Median", "Slowest", ...idle.map((to) => `Idle requests a second ${to}`), "Target"];
  printTable(`From a comment to its reply: ${rounds * COMMENTS_PER_ROUND} of \`${COMMAND}\``, columns, rows);
}

async function measureOn(tracker: BenchTracker, stage: Stage, comments: number): Promise<string[]> {
  const tickets: number[] = [];
  while (tickets.length < comments) tickets.push(await tracker.openTicket());

  const listen = `127.0.0.1:${await freePort()}`;
  using toTracker = await startCountingProxy(tracker.url);
  using toEdge = await startCountingProxy(`http://${listen}`);
  const settings = {
    listen,
    projects: { um: { url: `${urlAt(stage.port)}/um` } },
    users: { alice: { role: "developer", redmine: "alice" } },
    [tracker.service]: { um: { url: toTracker.url } },
  };
  const config = join(await mkdtemp(join(stage.directory, "reply-")), "fcm-bot.toml");
  await writeFile(config, stringify(settings));
  await using _edge = await startHalf(["edge", "--config", config], "is listening");
  await using _runner = await startHalf(["runner", "--config", config, "--edge", toEdge.url], "taking jobs");

  await sleep(QUIET);
  const [trackerBefore, edgeBefore] = [toTracker.requests.length, toEdge.requests.length];
  const { ms: idleMs } = await timed(() => sleep(IDLE_SECONDS * SECOND));
  const edgeCalls = toEdge.requests.slice(edgeBefore);
  const forPolls = edgeCalls.filter(({ path }) => POLLS_CALLS.test(path)).length;
  const asked = toTracker.requests.length - trackerBefore;
  const rates = [asked, forPolls, edgeCalls.length - forPolls].map((count) => (count * SECOND) / idleMs);

  const period = (configSchema.parse(settings)[tracker.service]?.um?.poll_seconds ?? 0) * SECOND;
  const random = seededRandom(1);
  const times: number[] = [];
  for (const ticket of tickets) {
    await sleep(random.below(period));
    const reply = (): Promise<unknown> =>
      Promise.all([nextReply(tracker, toTracker), tracker.comment(ticket, COMMAND)]);
    times.push((await timed(reply)).ms);
    await sleep(QUIET);
  }
  const met = median(times) <= 2 * SECOND && asked <= IDLE_SECONDS && forPolls === 0;
  const waits = [median(times), quantile(times, 1)];
  return [...waits.map(formatTime), ...rates.map((rate) => rate.toFixed(2)), verdict(met)];
}

async function nextReply(tracker: BenchTracker, { events }: CountingProxy): Promise<void> {
  for await (const [request] of on(events, "answered", { signal: AbortSignal.timeout(MINUTE) })) {
    if (!tracker.isReply(request)) continue;
    if (request.body.includes(ANSWER)) return;
    throw new Error(`"${COMMAND}" got the wrong reply: ${request.body}`);
  }
}

/** The halves run apart, so that what passes between them can be counted. */
async function startHalf(args: string[], ready: string): Promise<AsyncDisposable> {
  const env = { ...TRACKER_SECRETS, FCM_BOT_API_TOKEN: SECRET, FCM_BOT_RUNNER_TOKEN: `${SECRET}-runner` };
  const half = execa(process.execPath, [PROGRAM, ...args], { env, reject: false, buffer: false, stdout: "ignore" });
  await new Promise<void>((resolve, reject) => {
    let log = "";
    half.stderr.on("data", (chunk: Buffer) => {
      if (process.env.FCM_BOT_LOG_LEVEL) process.stderr.write(chunk);
      log = (log + chunk).slice(-4000);
      if (log.includes(ready)) resolve();
    });
    void half.then(() => reject(new Error(`The ${args[0]} stopped:\n${log}`)));
  });
  return {
    async [Symbol.asyncDispose](): Promise<void> {
      half.kill();
      await half;
    },
  };
}
