import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { markedReply } from "../../../src/comments/reply-marker.ts";
import { limits } from "../../../src/limits.ts";
import { createSandbox, until } from "../../support/sandbox.ts";
import { metricsOf } from "../rigs/metrics.ts";
import { FAULTS } from "./faults.ts";
import { type Channel, type Sent, send, working } from "./people.ts";
import { PEOPLE, type Stage, setStage } from "./stage.ts";

// `npm run faults` asks for the long round.
const COMMANDS = Number(process.env.FAULT_COMMANDS ?? 50);
const SEED = Number(process.env.FAULT_SEED ?? 1);
const CHANNELS: Channel[] = ["github", "slack", "github", "api"];

const sandbox = createSandbox();
afterAll(sandbox.close);

/** Its reply says that it cannot tell whether it committed, and how to find out. */
const isUnsure = ({ id, text }: Sent["job"]) => text.includes(`its revision has fcm-bot:job = ${id}`);

/** Deals every fault once for each 50 commands, in a shuffled order, while people work. */
async function playRound(stage: Stage) {
  const sent: Sent[] = [];
  const provoked: Promise<unknown>[] = [];
  const decks = Array.from({ length: Math.ceil(COMMANDS / 50) }, () => stage.dice.shuffle(Object.keys(FAULTS)));
  const faults = decks.flat();
  let [allowed, taken] = [0, 0];

  // Few people in a short round, so that each gets as far as merging.
  const people = PEOPLE.slice(0, COMMANDS > 100 ? 8 : 4).map(async (person, index) => {
    const work = working(person);
    for (let text = work.next().value; ; ) {
      while (taken >= allowed && taken < COMMANDS) await sleep(20);
      if (taken++ >= COMMANDS) return;
      const command = await send(stage, CHANNELS[index % CHANNELS.length], person, index + 1, text);
      sent.push(command);
      text = work.next(command.job).value;
    }
  });
  function provoke() {
    const issue = 100 + provoked.length;
    provoked.push(
      send(stage, "github", PEOPLE[0], issue, `branch-create bait${issue}`).then((each) => sent.push(each)),
    );
    return provoked.at(-1);
  }

  for (const [index, fault] of faults.entries()) {
    allowed = Math.ceil(((index + 1) * COMMANDS) / faults.length);
    await sleep(stage.dice.below(400));
    await FAULTS[fault](stage, provoke);
    await until("people to catch up", () => taken >= allowed - 4, 600);
  }
  await Promise.all([...people, ...provoked]);
  return { sent, faults, provoked: provoked.length };
}

async function commitsByJob({ repository }: Stage) {
  const log = await repository.svn(["log", "--xml", "--with-all-revprops", "--revision=3:HEAD", repository.fileUrl]);
  const commits = log
    .split("<logentry")
    .slice(1)
    .map((entry) => ({
      revision: Number(/revision="(\d+)"/.exec(entry)[1]),
      job: /name="fcm-bot:job">(\w+)/.exec(entry)?.[1],
      isMerge: entry.includes("<msg>Merged into"),
    }));
  return {
    commits,
    of: (job: string) => commits.filter((commit) => commit.job === job).map(({ revision }) => revision),
  };
}

test(`${COMMANDS} commands under faults, seed ${SEED}: one result, at most one commit, one reply`, {
  timeout: COMMANDS * 15_000,
}, async () => {
  const stage = await setStage(sandbox, SEED);
  const { sent, faults, provoked } = await playRound(stage);
  const metrics = await until(
    "the last reply",
    () => metricsOf(stage.bot).then((now) => now.replies_waiting + now.queue_depth + now.jobs_running === 0 && now),
    600,
  );
  const [jobs, { commits, of: commitsOf }] = await Promise.all([stage.jobs(), commitsByJob(stage)]);
  const posted = stage.github.comments.flatMap(({ issue, body }) =>
    markedReply(body) ? [`${markedReply(body)} #${issue}`] : [],
  );

  expect(sent).toHaveLength(COMMANDS + provoked);
  expect(jobs.map(({ id }) => id).sort()).toEqual(sent.map(({ job }) => job.id).sort());
  for (const { job, channel, issue, key } of sent) {
    expect(await stage.read(`/api/jobs/${job.id}`)).toEqual(job);
    const { line, tries } = jobs.find(({ id }) => id === job.id);
    const claimed = /^(\/fcm )?(confirm|branch-create)/.test(line) && job.result?.revision;
    if (tries > limits.triesPerJob && isUnsure(job)) expect(commitsOf(job.id).length).toBeLessThanOrEqual(1);
    else expect(commitsOf(job.id), job.text).toEqual(claimed ? [claimed] : []);
    if (channel === "github") expect(posted, job.text).toContain(`${job.id}.0 #${issue}`);
    if (channel === "slack") expect(stage.chatReplies, job.text).toContain(key);
  }
  expect(posted).toEqual([...new Set(posted)]);
  expect(commits.filter(({ job }) => !sent.some((each) => each.job.id === job))).toEqual([]);
  expect(sent.filter(({ job }) => job.error?.code === "internal" && !job.text.includes("given up"))).toEqual([]);
  // Or else the round has proved little.
  expect(commits.filter(({ isMerge }) => isMerge).length).toBeGreaterThan(0);
  expect(metrics.leases_lapsed_total).toBeGreaterThan(0);

  const outcomes = Object.entries(Object.groupBy(sent, ({ job }) => job.error?.code ?? "done"));
  console.table({
    "commands acknowledged": sent.length,
    "of them, sent to provoke a fault": provoked,
    faults: faults.length,
    ...Object.fromEntries(outcomes.map(([outcome, each]) => [`ended as ${outcome}`, each.length])),
    "said that a commit may yet land": sent.filter(({ job }) => isUnsure(job)).length,
    "job leases that lapsed": metrics.leases_lapsed_total,
    "most tries at one job": Math.max(...jobs.map(({ tries }) => tries)),
    commits: commits.length,
    "of them, merges": commits.filter(({ isMerge }) => isMerge).length,
    "replies on tickets": posted.length,
    "commands in chat": sent.filter(({ channel }) => channel === "slack").length,
    "replies in chat": stage.chatReplies.length,
  });
});
