import { cpSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { configureBot, runProgram } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { metricsOf } from "./rigs/metrics.ts";
import { said, startBareEdge } from "./rigs/stand-in-runner.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
await repository.createProject("/um", { "drag.f90": lines() });
const config = { projects: { um: { url: `${repository.svnUrl}/um` } } };

const program = (bot, ...args: string[]) => runProgram([...args, "--config", bot.configFile], { env: bot.env });
const store = async (bot, text: string, key: string) =>
  (await bot.api("/api/commands", { user: "alice", text, key, ticket: key })).json();
// A branch is named after the trunk's last change, so after this a second run would not clash with the first.
const moveTrunk = () =>
  repository.commit("bob", "Retune", "/um/trunk", { "drag.f90": lines({ 2: `${Math.random()}` }) });

test("a backup carries the work to a new host, and nothing that ran after it is committed again", async () => {
  const [old, fresh] = await Promise.all([configureBot(sandbox, config), configureBot(sandbox, config)]);
  const file = join(sandbox.folder("backups"), "monday.gz");
  const [oldEdge, runner] = [await old.start("edge"), await old.start("runner")];
  const created = await old.run("alice", "branch-create fix", { ticket: "t", key: "created" });
  await moveTrunk();
  const preview = await old.ticket("t").ok("alice", "merge trunk");
  await runner.stop();
  const waiting = await store(old, "branch-create waiting", "waiting");
  expect((await program(old, "backup", file)).stdout).toBe(
    `Saved 3 jobs, 1 conversation and 1 pending change to ${file}.`,
  );
  expect(statSync(file).mode & 0o777).toBe(0o600);

  const last = await old.start("runner");
  await old.run("alice", "", { key: "waiting" });
  const later = await old.run("alice", "branch-create later", { key: "later" });
  await Promise.all([last.stop().then(() => oldEdge.stop()), fresh.start("serve")]);
  for (const _again of [1, 2]) expect((await program(fresh, "restore", file)).stdout).toContain("Restored 3 jobs");

  expect(await fresh.run("alice", "", { key: "created" })).toEqual(created);
  const { result } = await fresh.ticket("t").ok("alice", `confirm ${preview.result.confirm}`);
  expect(await repository.revprop(result.revision, "svn:log")).toMatch(/^Merged into \S+r2_fix/);
  const head = await moveTrunk();
  expect((await fresh.ticket("t").ok("alice", "merge trunk")).result.target).toContain("r2_fix");

  expect(await fresh.run("alice", "branch-create waiting", { key: "waiting" })).toMatchObject({
    id: waiting.id,
    text: expect.stringContaining("made before this command ended. It was not run again."),
  });
  expect(await fresh.run("alice", "branch-create later", { key: "later" })).toMatchObject({
    id: later.id,
    text: expect.stringContaining(`committed r${later.result.revision} before the bot was restored`),
  });
  expect(await repository.head()).toBe(head);
});

test("a ledger that is put back from a copy of its files commits none of its queue again", async () => {
  const bot = await configureBot(sandbox, config);
  const [ledger, copy] = [join(bot.directory, "state/ledger"), sandbox.folder("copy")];
  const edge = await bot.start("edge");
  await store(bot, "branch-create queued", "queued");
  await edge.stop();
  cpSync(ledger, copy, { recursive: true });
  const first = await bot.start("serve");
  const { result } = await bot.run("alice", "", { key: "queued" });
  await first.stop();

  const head = await moveTrunk();
  rmSync(ledger, { recursive: true });
  cpSync(copy, ledger, { recursive: true });
  await bot.start("serve");
  expect((await bot.run("alice", "", { key: "queued" })).text).toContain(`committed r${result.revision} before`);
  expect(await repository.head()).toBe(head);
});

test("a backup of many pages is whole, and a damaged one restores nothing", async () => {
  const [source, target] = await Promise.all([startBareEdge(sandbox), startBareEdge(sandbox)]);
  const sender = { service: "api", name: "alice" };
  const submission = (key: string) => ({ key, sender, conversation: key, replyTo: [], commands: [{ line: "x" }] });
  await source.call("submit", { submissions: Array.from({ length: 1200 }, (_, index) => submission(`k${index}`)) });
  const [large] = await source.lease();
  await source.complete(large, { answer: { document: said("large ".repeat(1_000_000)) } });
  const folder = sandbox.folder("backups");
  const file = join(folder, "whole.gz");
  expect((await program(source, "backup", file)).stdout).toContain("Saved 1,200 jobs");

  const whole = readFileSync(file);
  for (const damaged of [whole.subarray(0, -20), gzipSync("{}\n"), gzipSync(""), Buffer.from("text")]) {
    writeFileSync(join(folder, "damaged.gz"), damaged);
    const { exitCode, stderr } = await program(target, "restore", join(folder, "damaged.gz"));
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("Nothing was restored.")]);
  }
  expect(await target.job(large.id)).toMatchObject({ error: { code: "not-found" } });

  expect((await program(target, "restore", file)).stdout).toContain("Restored 1,200 jobs");
  expect((await target.job(large.id)).text.length).toBe((await source.job(large.id)).text.length);
  await target.call("submit", { submissions: ["k0", "k999", "k1199"].map(submission) });
  expect(await metricsOf(target)).toMatchObject({ queue_depth: 0, replies_waiting: 0 });

  await source.process.stop();
  expect((await program(source, "backup", file)).stderr).toContain("cannot reach the bot");
  expect([readFileSync(file).equals(whole), readdirSync(folder).sort()]).toEqual([true, ["damaged.gz", "whole.gz"]]);
});
