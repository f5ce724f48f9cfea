import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeEach, expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { useSite } from "../support/site.ts";

// The bot's `svn` is a script that counts each merge, and lets a test interfere with it.
const tools = createSandbox();
afterAll(tools.close);
const [COUNT, FAULT] = ["count", "fault"].map((name) => join(tools.directory, name));
const SVN = `#!/bin/sh
PATH='${process.env.PATH}'
for copy; do :; done
[ "$1" != merge ] || { echo >> ${COUNT}; . ${FAULT}; }
exec svn "$@"
`;
writeFileSync(join(tools.directory, "svn"), SVN, { mode: 0o755 });

const env = { PATH: `${tools.directory}:${process.env.PATH}`, FCM_BOT_LOG_LEVEL: "debug" };
const site = useSite(() => ({ svn: { timeout_seconds: 8 } }), 6, env);

function onMerge(script: string) {
  writeFileSync(FAULT, script);
  writeFileSync(COUNT, "");
}
const merges = () => readFileSync(COUNT, "utf8").length;
beforeEach(() => onMerge(""));

/** Mia has previewed the merge of a branch that edits two files. */
async function previewed() {
  const project = await site.project();
  const path = await project.branch("alice", "x");
  await project.edit(path, { "a.f90": lines({ 2: "alice" }), "b.f90": lines({ 2: "alice" }) });
  const preview = await project.ok("mia", "merge --into trunk");
  const drained = () => until("an empty queue", async () => !(await project.ok("mia", "queue")).result.entries[0]);
  return { ...project, preview, drained, head: await site.repository.head() };
}

test("a merge that runs out of time is not called an interrupted commit", async () => {
  const { say, head } = await previewed();
  onMerge("exec sleep 60");
  const { error, text } = await say("mia", "confirm");
  expect([error.code, text.trim()]).toEqual([
    "limit",
    "Subversion did not finish within the limit of 8 s. Ask for less, or check the server.",
  ]);
  expect(await site.repository.head()).toBe(head);
});

test("nor is a merge that was killed, when the server then refuses the commit", async ({ onTestFinished }) => {
  const { say } = await previewed();
  onMerge(`[ $(wc -l < ${COUNT}) -gt 2 ] || kill -9 $$`);
  site.repository.hook("pre-commit", "echo Closed >&2; exit 1");
  onTestFinished(() => site.repository.hook("pre-commit", "exit 0"));
  expect((await say("mia", "confirm")).text).toMatch(/^A hook in the repository rejected the commit.*Closed/s);
  expect(merges()).toBe(3);
});

test("a queued merge that no longer gives its preview leaves the queue after one try", async () => {
  const { ok, drained, preview, head } = await previewed();
  onMerge('svn "$@" && exec svn revert --quiet "$copy/b.f90"');
  await ok("mia", "land");
  await drained();
  expect(merges()).toBe(1);
  expect(await site.repository.head()).toBe(head);
  expect((await ok("mia", "status")).result.confirm).toBe(preview.result.confirm);
});

test("the queue merges once to land on a trunk that has moved", async () => {
  const { ok, edit, trunk, drained } = await previewed();
  await edit(trunk, { "a.f90": lines({ 9: "trunk" }) });
  onMerge("");
  await ok("mia", "land");
  await drained();
  expect(await site.repository.cat(`${trunk}/a.f90`)).toBe(lines({ 2: "alice", 9: "trunk" }));
  expect(merges()).toBe(1);
});

test("each run of svn is logged with the job that caused it", async () => {
  const [one, other] = [await previewed(), await previewed()];
  const jobs = await Promise.all([one, other].map(({ ok }) => ok("mia", "confirm")));
  await until("the log", () => jobs.every(({ id }) => site.bot.process.log().match(`${id}.*The job ended`)));
  const runs = site.bot.process
    .log()
    .split("\n")
    .flatMap((line) => (line.includes("Ran Subversion") ? JSON.parse(line) : []));
  const verbsOf = (job: string) => runs.flatMap((run) => (run.job === job ? run.args[0] : []));
  for (const [index, { name }] of [one, other].entries()) {
    expect(verbsOf(jobs[index].id)).toEqual(expect.arrayContaining(["merge", "status", "commit"]));
    expect(runs.findLast(({ args, operands }) => args[0] === "merge" && operands[0].includes(`/${name}/`)).job).toBe(
      jobs[index].id,
    );
  }
});
