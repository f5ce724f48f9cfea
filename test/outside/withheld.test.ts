import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { loadSetup } from "../../cli/settings.ts";
import { Site } from "../../runner/repositories/site.ts";
import { DAY } from "../../src/time.ts";
import { configureBot, runProgram, startBot } from "../support/bot.ts";
import { createRepository, lines, type TestRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

async function strip({ directory }: TestRepository, revision: number) {
  for (const name of ["svn:date", "svn:author"])
    await execa("svnadmin", ["delrevprop", directory, `-r${revision}`, name]);
}

describe("revisions with no date and no author", async () => {
  const repository = await createRepository(sandbox);
  const daysAgo = (days: number) => new Date(Date.now() - days * DAY).toISOString().replace("Z", "000Z");
  const copy = (name: string) => repository.mucc("bob", "Branch", "cp", 2, "um/trunk", `um/branches/dev/bob/${name}`);
  await repository.createProject("/um", { "a.f90": lines() });
  await repository.commit("bob", "Folders", "/um", { "branches/": "", "branches/dev/": "", "branches/dev/bob/": "" });
  await copy("old");
  await repository.commit("bob", "Dated", "/um/trunk", { "b.f90": "" });
  await copy("recent");
  await repository.commit("bob", "Undated", "/um/trunk", { "a.f90": lines({ 1: "one" }) });
  for (const [revision, days] of [
    [0, 400],
    [1, 400],
    [2, 400],
    [3, 300],
    [5, 100],
  ]) {
    await repository.setRevprop(revision, "svn:date", daysAgo(days));
  }
  for (const revision of [4, 6, 7]) await strip(repository, revision);
  const bot = await startBot(sandbox, { projects: { um: { url: `${repository.svnUrl}/um` } } });
  const { ok, say } = bot.ticket("undated");

  test.for(["log trunk", "info trunk/a.f90", "list --verbose trunk", "branch-info recent", "branch-list -a -v"])(
    "%s says so",
    async (command) => {
      const { text } = await ok("rita", command);
      expect(text).toMatch(/\(no author\).*\(no date\)/);
      expect(text).not.toContain("1970");
    },
  );

  test("a branch is only as idle as the next dated commit proves", async () => {
    const { branches } = (await ok("rita", "stale --days 0")).result;
    expect(branches.map(({ name, idleDays }) => [name, idleDays])).toEqual([
      ["dev/bob/old", 100],
      ["dev/bob/recent", 0],
    ]);
  });

  test("a date in braces is refused only where an undated commit could be on either side of it", async () => {
    const at = async (days: number) => say("rita", `info -r {${daysAgo(days).slice(0, 10)}} trunk`);
    expect((await at(350)).result.location).toBe("/um/trunk@2");
    expect((await at(200)).text).toContain("r4 has no date");
  });

  test("a day that no calendar has is refused, as svn refuses it", async () => {
    await expect(execa("svn", ["info", "-r", "{2025-02-29}", repository.svnUrl])).rejects.toThrow("E205000");
    expect((await say("rita", "info -r {2025-02-29} trunk")).text).toContain("is not a revision number, a date");
  });

  test("a change that was previewed on one is committed, unless a restore has replaced that revision", async () => {
    await ok("mia", "mkdir trunk/lost -m Lost");
    await repository.stopServer();
    const { stdout } = await execa("svnadmin", ["dump", "-q", "-r0:6", repository.directory], {
      stripFinalNewline: false,
    });
    const fresh = join(sandbox.folder("restored"), "repo");
    await execa("svnadmin", ["create", fresh]);
    await execa("svnadmin", ["load", "-q", fresh], { input: stdout });
    await execa("sh", ["-c", 'rm -r "$1/db" && mv "$2/db" "$1"', "-", repository.directory, fresh]);
    await strip(repository, await repository.commit("bob", "Another", "/um/trunk", { "c.f90": "" }));
    await repository.startServer();
    expect((await say("mia", "confirm")).text).toContain("restored or replaced");
    await ok("mia", "update");
    expect((await ok("mia", "confirm")).result.revision).toBe(8);
  });
});

describe("paths that authz hides", async () => {
  const repository = await createRepository(sandbox);
  const branch = "/um/branches/dev/bob/x";
  await repository.createProject("/um", { "a.f90": "", "control/": "", "control/b.f90": "", "é key": "" });
  await repository.svn(["copy", "--parents", "-m", "", repository.url("/um/trunk"), repository.url(branch)]);
  await repository.commit("bob", "Hidden alone", "/um/trunk", { "control/b.f90": "b" });
  await repository.createProject("/other", { "c.f90": "" });
  await repository.commit("bob", "In sight", "/um/trunk", { "a.f90": "a" });
  appendFileSync(join(repository.directory, "conf/svnserve.conf"), "authz-db = authz\n");
  const hide = (...paths: string[]) =>
    writeFileSync(
      join(repository.directory, "conf/authz"),
      ["[/]\n* = rw", ...paths.map((path) => `[${path}]\nfcm-bot =`), ""].join("\n"),
    );
  const configure = () => configureBot(sandbox, { projects: { um: { url: `${repository.svnUrl}/um` } } });

  async function openSite() {
    const bot = await configure();
    const { config, env, log } = loadSetup(bot.configFile, { ...process.env, ...bot.env });
    const site = await Site.open(config, env, log);
    onTestFinished(() => site.close());
    const load = () => site.load(site.projects[0]);
    return { site, load, commits: async () => JSON.stringify((await load()).history.commits()) };
  }

  test("a sweep leaves the index as a new one would be, however authz was widened or narrowed", async () => {
    hide("/um/trunk/control");
    const { site, load, commits } = await openSite();
    for (const paths of [[], ["/um/trunk/é key"], ["/um/trunk/é key", "/um/trunk/control/b.f90"], [branch], []]) {
      const before = await commits();
      hide(...paths);
      await site.sweep();
      expect(await commits()).not.toBe(before);
      expect(await commits()).toBe(await (await openSite()).commits());
      const { index } = (await load()).repository;
      const { generation } = index;
      await site.sweep();
      expect(index.generation).toBe(generation);
    }
  });

  test("a merge or a deletion that finds it out first does not go on with the old history", async () => {
    hide("/um/trunk/control");
    const { index } = (await (await openSite()).load()).repository;
    hide();
    await expect(index.reread(3)).rejects.toThrow("Send the command again");
    await index.reread(3);
    expect(index.lastKnown?.commit(4).message).toBe("Hidden alone");
  });

  test.for([
    [[], /ok +fcm:um: Nothing in its history or its trunk is hidden/],
    [
      ["/um/trunk/control", "/um/trunk/é key"],
      /failed +fcm:um: fcm-bot cannot read \/um\/trunk\/control, \/um\/trunk\/é key/,
    ],
    [[`${branch}/control`], /failed +fcm:um: fcm-bot cannot read \/um\/branches\/dev\/bob\/x\/control,/],
    [["/other"], /warning +fcm:um: The server gives no log message for 2 revisions \(r6, r5\)/],
  ] as const)("doctor finds %j", async ([paths, finding]) => {
    hide(...paths);
    const bot = await configure();
    expect((await runProgram(["doctor", "--config", bot.configFile], { env: bot.env })).all).toMatch(finding);
  });
});
