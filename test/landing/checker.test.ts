import { existsSync, globSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { metricsOf } from "../operations/rigs/metrics.ts";
import { runProgram } from "../support/bot.ts";
import { startChecker } from "../support/checker.ts";
import { createRepository, SVN_ACCOUNT } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { useCheckedSite } from "./checked-site.ts";

// Each test starts the checkers that it needs, and stops them.
const site = useCheckedSite({ checks: ["build"] });

const program = (...args: string[]) => runProgram([...args, "--config", site.bot.configFile], { env: site.bot.env });
const copiesOf = ({ directory }) => globSync(join(directory, "runs-*/*/copy"));

/** A script that hands its run to someone else, and that someone's way to answer. */
function handOver(name: string) {
  const file = join(site.signals, name);
  const read = () => until(name, () => existsSync(file) && readFileSync(file, "utf8").trim().split(" "));
  return {
    script: `echo "$FCM_BOT_RUN_URL $FCM_BOT_RUN_TOKEN" > ${file}.new; mv ${file}.new ${file}\n`,
    read,
    async post(body: object, held?: string[]) {
      const [url, token] = held ?? (await read());
      const headers = { authorization: `Bearer ${token}` };
      return (await fetch(url, { method: "POST", headers, body: JSON.stringify(body) })).status;
    },
  };
}

test("with no checker alive, the reply and doctor say so, and one that starts with --once takes the run", async () => {
  const { ok, verdicts } = await site.started();
  const { text, result } = await ok("alice", "try");
  expect(text).toContain("no checker for it is alive");
  expect(result.checks).toEqual([{ name: "build", state: "waiting" }]);
  expect((await program("doctor")).stdout).toMatch(/^warning +Check build: No checker is alive/m);

  const env = { ...SVN_ACCOUNT, FCM_BOT_CHECK_TOKEN: (await program("check-token", "build")).stdout };
  const args = ["checker", "build", "--edge", site.bot.url, "--once", "--dir", site.sandbox.folder("once")];
  expect((await runProgram([...args, "--", "grep", "alice", "a.f90"], { env })).exitCode).toBe(0);
  expect(await verdicts()).toMatchObject([{ state: "passed", summary: "alice" }]);
  expect((await metricsOf(site.bot))['check_verdicts_total{state="passed"}']).toBe(1);
});

test("a check's token opens nothing else, and can be revoked", async () => {
  const [build, typo] = await Promise.all([site.checker("build"), site.checker("builds")]);
  onTestFinished(async () => void (await build.stop()));
  const { stdout } = await program("doctor");
  expect(stdout).toMatch(/^ok +Check build: 1 checker alive/m);
  expect(stdout).toMatch(/^warning +Check builds: No rule names it/m);

  const headers = { authorization: `Bearer ${build.token}` };
  for (const path of ["/api/commands", "/api/check-tokens", "/runner/leaseJobs", "/api/runs/x"]) {
    const body = JSON.stringify({ state: "passed" });
    expect((await fetch(site.bot.url + path, { method: "POST", headers, body })).status, path).toBe(401);
  }
  const args = ["checker", "build", "--edge", site.bot.url, "--dir", typo.directory, "--", "true"];
  const misused = await runProgram(args, { env: { FCM_BOT_CHECK_TOKEN: typo.token } });
  expect([misused.exitCode, misused.all]).toEqual([1, expect.stringContaining('The token is for the check "builds"')]);
  await program("check-token", "build", "--revoke");
  expect((await build.subprocess).exitCode).toBe(1);
  expect(await typo.stop()).toBe(0);
});

test.each([
  ["build --edge http://127.0.0.1:1 make", 'after "--"'],
  ["build -- make", "--edge URL"],
  ["build --edge http://127.0.0.1:1 --keep ../x -- make", "relative to the top"],
  ["build --edge http://127.0.0.1:1 -- make", "fcm-bot check-token build"],
])("fcm-bot checker %s says what to correct", async (words, advice) => {
  expect(await runProgram(["checker", ...words.split(" ")])).toMatchObject({
    failed: true,
    all: expect.stringContaining(advice),
  });
});

test("after status 75, the run's token gives the verdict once, and the working copy stays until then", async () => {
  const [later, other] = [handOver("later"), handOver("other")];
  const checker = await site.checker("build", ["--keep", "*.out"]);
  const first = await site.started({ "build.sh": `${later.script}exit 75` });
  const second = await site.started({ "build.sh": `${other.script}exit 75` });
  await first.ok("mia", "try");
  const [url, token] = await later.read();
  const [copy] = copiesOf(checker);
  await second.ok("mia", "try");
  expect(await later.post({ state: "passed" }, [(await other.read())[0], token])).toBe(401);
  expect(await later.post({ state: "pased" })).toBe(400);
  expect(await later.post({ state: "passed", url: "javascript:alert(1)" })).toBe(400);
  expect(await later.post({ state: "running", url: "https://ci.example.org/7" })).toBe(200);
  expect(await first.checks()).toEqual([{ name: "build", state: "running", url: "https://ci.example.org/7" }]);
  expect(await first.codeOf("mia", "confirm")).toBe("blocked");

  writeFileSync(join(copy, "made.out"), "by the batch job\n");
  const verdicts = [{ state: "failed", summary: "3 of 90" }, { state: "failed" }, { state: "passed" }];
  for (const [index, status] of [200, 200, 409].entries())
    expect(await later.post(verdicts[index], [url, token])).toBe(status);
  expect(await first.checks()).toMatchObject([{ state: "failed", summary: "3 of 90" }]);
  await until("the copy to go", () => !existsSync(copy));
  expect((await first.ok("mia", "status")).text).toContain("build changed 1 file: made.out.");

  // The other run's verdict does not depend on its checker any more.
  await checker.stop("SIGKILL");
  expect(await other.post({ state: "passed" })).toBe(200);
  await second.ok("mia", "confirm");
});

test("a verdict may be posted before the command has ended", async () => {
  const post = `curl -sf -H "Authorization: Bearer $FCM_BOT_RUN_TOKEN" -d '{"state": "passed"}' "$FCM_BOT_RUN_URL"`;
  const { ok, verdicts } = await site.started({ "build.sh": `${post}; exit 75` });
  await ok("alice", "try");
  const checker = await site.checker("build", ["--once", "--keep", "*.out"]);
  expect((await checker.subprocess).exitCode).toBe(0);
  expect([(await verdicts())[0].state, copiesOf(checker)]).toEqual(["passed", []]);
});

test("a stopped or silent checker's run goes to another, and what the silent one then says counts for nothing", async () => {
  const [gate, held] = [site.gate("silent"), handOver("held")];
  const { ok, states, verdicts } = await site.started({
    "build.sh": `[ $WHO = last ] && { echo last; exit 1; }\n[ $WHO = silent ] && ${held.script}${gate.script}`,
  });
  const stopped = await site.checker("build", [], { WHO: "stopped" });
  await ok("alice", "try");
  await gate.reached();
  expect([await stopped.stop(), await states(), copiesOf(stopped)]).toEqual([0, "waiting", []]);

  const silent = await site.checker("build", [], { WHO: "silent" });
  await held.read();
  silent.subprocess.kill("SIGSTOP");
  gate.open();
  const last = await site.checker("build", [], { WHO: "last" });
  await verdicts();
  silent.subprocess.kill("SIGCONT");
  await until("its late report", () => silent.log().includes("The run ended"));
  expect(await held.post({ state: "passed" })).toBe(401);
  expect(await verdicts()).toMatchObject([{ state: "failed", summary: "last" }]);
  await Promise.all([silent.stop(), last.stop()]);
});

test("a checker that cannot build the tree or start its command gives an error, and no verdict", async () => {
  const { ok, verdicts, codeOf, name } = await site.started();
  const summaryWith = async (start: () => Promise<{ subprocess: unknown }>) => {
    await ok("mia", "try --check build");
    await (await start()).subprocess;
    const [{ state, summary }] = await verdicts();
    expect([state, await codeOf("mia", "confirm")]).toEqual(["error", "blocked"]);
    return summary;
  };
  const absent = () => startChecker(site.sandbox, site.bot, "build", ["no-such-program"], ["--once"]);
  expect(await summaryWith(absent)).toContain("cannot start no-such-program");
  const refused = await summaryWith(() => site.checker("build", ["--once"], { SVN_PASSWORD: "not-the-password" }));
  expect(refused).toMatch(/authenticat|password/i);
  expect(refused).not.toContain("not-the-password");

  const stranger = await createRepository(site.sandbox);
  await stranger.createProject(`/${name}`, { "a.f90": "other\n" });
  const misdirected = () => site.checker("build", ["--once", "--repository", stranger.svnUrl]);
  expect(await summaryWith(misdirected)).toContain("is not the revision that the runner saw");
});

test("the manual's scripts for Slurm give a verdict, with a stand-in for sbatch", async () => {
  const bin = site.sandbox.folder("bin");
  const install = (name: string, text: string) => writeFileSync(join(bin, name), text, { mode: 0o755 });
  const manual = readFileSync(join(import.meta.dirname, "../../docs/checker.md"), "utf8");
  for (const [, script, name] of manual.matchAll(/^```sh\n(#!\/bin\/sh\n# ([\w-]+).*?)^```/gms)) install(name, script);
  install("sbatch", '#!/bin/sh\njob=$(cat); SLURM_JOB_ID=7 sh -c "$job" &\n');
  install("make", '#!/bin/sh\n[ "$1" = test ] && grep alice a.f90\n');
  const { ok, verdicts } = await site.started();
  await ok("alice", "try");
  await startChecker(site.sandbox, site.bot, "build", ["submit-check"], ["--once"], {
    PATH: `${bin}:${process.env.PATH}`,
  });
  expect(await verdicts()).toMatchObject([{ state: "passed", summary: "See check-7.out" }]);
});
