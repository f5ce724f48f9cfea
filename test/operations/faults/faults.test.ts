import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { markedReply } from "../../../src/comments/reply-marker.ts";
import { limits } from "../../../src/limits.ts";
import { createSandbox, until } from "../../support/sandbox.ts";
import { auditTrunk, readCommits } from "./audit.ts";
import { FAULTS, type Provocations } from "./faults.ts";
import { type Channel, insist, land, type Script, type Sent, send, working } from "./people.ts";
import { PEOPLE, type Stage, setStage } from "./stage.ts";

// `npm run faults` asks for the long round.
const COMMANDS = Number(process.env.FAULT_COMMANDS ?? 50);
const SPACING = Number(process.env.FAULT_SPACING ?? 50);
const SEED = Number(process.env.FAULT_SEED ?? 1);
const CHANNELS: Channel[] = ["github", "slack", "github", "api"];

const sandbox = createSandbox();
afterAll(sandbox.close);

/** Its reply says that it cannot tell whether it committed, and how to find out. */
const isUnsure = ({ id, text }: Sent["job"]) => text.includes(`its revision has fcm-bot:job = ${id}`);

/** Deals every fault once for each `SPACING` commands, in a shuffled order, while people work. */
async function playRound(stage: Stage) {
  const sent: Sent[] = [];
  const provoked: Promise<unknown>[] = [];
  const decks = Array.from({ length: Math.ceil(COMMANDS / SPACING) }, () => stage.dice.shuffle(Object.keys(FAULTS)));
  const faults = decks.flat();
  let [allowed, taken, tickets] = [0, 0, 100];

  /** Whoever takes part in another's script does so from a conversation of their own. */
  async function play(script: Script, channel: Channel, person: string, issue: number, mayGoOn = async () => true) {
    for (let step = script.next(); !step.done && (await mayGoOn()); ) {
      const { text, by } = step.value;
      const command = await send(stage, by ? "api" : channel, by ?? person, issue, text);
      sent.push(command);
      step = script.next(command.job);
    }
  }

  // Few people in a short round, so that each gets as far as merging.
  const people = PEOPLE.slice(0, COMMANDS > 100 ? 8 : 4).map((person, index) =>
    play(working(person, index), CHANNELS[index % CHANNELS.length], person, index + 1, async () => {
      while (taken >= allowed && taken < COMMANDS) await sleep(20);
      return taken++ < COMMANDS;
    }),
  );
  function onNewTicket(work: (issue: number) => Promise<unknown>) {
    provoked.push(work(tickets++));
    return provoked.at(-1);
  }
  const say = (issue: number, text: string) => play(insist(text), "github", PEOPLE[0], issue);
  const provoke: Provocations = {
    command: (text) => onNewTicket((issue) => say(issue, text)),
    commit: () =>
      onNewTicket(async (issue) =>
        sent.push(await send(stage, "github", PEOPLE[0], issue, `branch-create bait${issue}`)),
      ),
    landing: () =>
      onNewTicket(async (issue) => {
        const { repository, metricsOnce } = stage;
        const branch = `/um/branches/dev/outsider/bait${issue}`;
        await repository.svn([
          "copy",
          "--parents",
          "--username=outsider",
          "-m",
          "Branch",
          ...["/um/trunk", branch].map(repository.url),
        ]);
        await repository.commit("outsider", "Work", branch, { [`bait${issue}`]: "end\n" });
        await play(land(branch), "github", PEOPLE[0], issue);
        // Time for it to land before another is sent. In a long round, people keep the queue from ever being empty.
        const patience = Date.now() + 15_000;
        await metricsOnce(
          "its turn",
          (now) => now.landings_queued === now.landings_unapproved || Date.now() > patience,
        );
      }),
  };

  for (const [index, fault] of faults.entries()) {
    allowed = Math.ceil(((index + 1) * COMMANDS) / faults.length);
    await sleep(stage.dice.below(400));
    await FAULTS[fault](stage, provoke);
    await until("people to catch up", () => taken >= allowed - 4, 600);
  }
  await Promise.all([...people, ...provoked]);
  return { sent, faults };
}

test(`${COMMANDS} commands under faults, seed ${SEED}: one result, at most one commit, one reply, and no rule broken`, {
  timeout: COMMANDS * 15_000,
}, async () => {
  const stage = await setStage(sandbox, SEED);
  const { sent, faults } = await playRound(stage);
  const metrics = await stage.metricsOnce("the last landing and the last reply", (now) => {
    const checks = now['checks_waiting{check="build"}'] + now['checks_running{check="build"}'];
    return (
      checks + now.replies_waiting + now.queue_depth + now.jobs_running === 0 &&
      now.landings_queued === now.landings_unapproved
    );
  });
  const [jobs, log] = await Promise.all([stage.jobs(), readCommits(stage)]);
  const commits = log.filter(({ author }) => author !== "outsider");
  const commitsOf = (job: string) => commits.filter((commit) => commit.job === job).map(({ revision }) => revision);
  // The ledger makes these itself: the steps of a landing, and the report on a `try`.
  const steps = jobs.filter(({ submission }) => submission.startsWith("queue:"));
  const typed = jobs.filter(({ submission }) => !/^(queue|verdicts):/.test(submission));
  const posted = stage.github.comments.flatMap(({ issue, body }) =>
    markedReply(body) ? [`${markedReply(body)} #${issue}`] : [],
  );

  expect(sent.length).toBeGreaterThan(COMMANDS);
  expect(typed.map(({ id }) => id).sort()).toEqual(sent.map(({ job }) => job.id).sort());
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
  for (const { job } of sent.filter(({ job }) => job.result?.position)) {
    const isOwn = (id: string) => id.startsWith(job.id);
    const landed = commits.filter((commit) => isOwn(commit.job)).map(({ revision }) => revision);
    const ends = steps.filter(({ id, answer }) => isOwn(id) && (answer.error || answer.result?.revision));
    const story = JSON.stringify(ends);
    expect(ends.length, story).toBeLessThanOrEqual(1);
    if (story.includes("fcm-bot:job")) expect(landed.length, story).toBeLessThanOrEqual(1);
    else expect(landed, story).toEqual(ends.flatMap(({ answer }) => answer.result?.revision ?? []));
    expect(posted.filter((marker) => isOwn(marker) && marker.includes(".0 ")).length).toBeLessThanOrEqual(3);
  }
  expect(commits.filter(({ job }) => !jobs.some(({ id }) => id === job))).toEqual([]);
  expect(
    steps.filter(({ answer }) => answer.error?.code === "internal" && !JSON.stringify(answer).includes("given up")),
  ).toEqual([]);
  const trunk = await auditTrunk(sandbox, stage, commits, jobs);
  expect(sent.filter(({ job }) => job.error?.code === "internal" && !job.text.includes("given up"))).toEqual([]);
  // Or else the round has proved little.
  expect(trunk.ruled).toBeGreaterThan(0);
  expect(metrics.leases_lapsed_total).toBeGreaterThan(0);

  const outcomes = Object.entries(Object.groupBy(sent, ({ job }) => job.error?.code ?? "done"));
  console.table({
    "commands acknowledged": sent.length,
    "of them, sent to provoke a fault": sent.length - COMMANDS,
    faults: faults.length,
    ...Object.fromEntries(outcomes.map(([outcome, each]) => [`ended as ${outcome}`, each.length])),
    "said that a commit may yet land": sent.filter(({ job }) => isUnsure(job)).length,
    "job leases that lapsed": metrics.leases_lapsed_total,
    "most tries at one job": Math.max(...jobs.map(({ tries }) => tries)),
    commits: commits.length,
    "of them, merges": commits.filter(({ source }) => source).length,
    "of them, to the trunk with approval and a passed check": trunk.ruled,
    "of them, to the trunk by an override": trunk.overridden,
    "commits to the trunk from outside": log.filter(({ toTrunk, job }) => toTrunk && !job).length,
    "changes queued": sent.filter(({ job }) => job.result?.position).length,
    "steps of the queue": steps.length,
    "entries that a step took out": steps.filter(({ answer }) => answer.error).length,
    "replies on tickets": posted.length,
    "commands in chat": sent.filter(({ channel }) => channel === "slack").length,
    "replies in chat": stage.chatReplies.length,
  });
});
