import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startApache } from "../support/apache.ts";
import { startBot, type TestBot, USERS } from "../support/bot.ts";
import { createRepository, lines, type TestRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

let main: TestRepository;
let rooted: TestRepository;
let flat: TestRepository;
let bot: TestBot;

beforeAll(async () => {
  [main, rooted, flat] = await Promise.all([1, 2, 3].map(() => createRepository(sandbox)));
  for (const project of ["/um", "/models/ocean", "/web", "/ssh", "/secret", "/unlisted"]) {
    await main.createProject(project, { "a.f90": lines() });
  }
  await main.commit("mia", "Hide", "/secret/trunk", { "key.txt": "the secret\n" });
  await rooted.createProject("", { "a.f90": lines() });
  const layout =
    "dir-trunk = main\ndir-branch = work\ndepth-branch = 1\nlevel-owner-branch =\ntemplate-branch = {name}\n";
  await flat.mucc("mia", "Layout", "propset", "fcm:layout", layout, "", "mkdir", "flat", "mkdir", "flat/main");
  await flat.commit("mia", "Import", "/flat/main", { "a.f90": lines() });

  const folder = sandbox.folder("site");
  writeFileSync(
    join(folder, "keyword.cfg"),
    `$svn = ${main.svnUrl}\nlocation{primary}[um] = $svn/um\nlocation[atmos] = $svn/um/trunk\nrevision[um:vn1.0] = 2\n`,
  );
  writeFileSync(join(folder, "fcm.cfg"), `set::url::sea ${main.svnUrl}/models/ocean\nset::revision::sea::First 4\n`);
  // svn starts its tunnel with this, and speaks to the real svnserve at the other end of it.
  writeFileSync(join(folder, "ssh"), "#!/bin/sh\nexec svnserve --tunnel --tunnel-user=fcm-bot\n");
  chmodSync(join(folder, "ssh"), 0o755);

  const urls = {
    um: `${main.svnUrl}/um`,
    ocean: `${main.svnUrl}/models/ocean/`,
    secret: `${main.svnUrl}/secret`,
    unborn: `${main.svnUrl}/new/unborn`,
    web: `${await startApache(sandbox, main)}/web`,
    ssh: `svn+ssh://127.0.0.1${main.directory}/ssh`,
    rooted: rooted.fileUrl,
    flat: `${flat.svnUrl}/flat`,
  };
  const config = {
    projects: Object.fromEntries(Object.entries(urls).map(([name, url]) => [name, { url }])),
    keyword_files: [join(folder, "keyword.cfg"), join(folder, "fcm.cfg")],
    users: { ...USERS, alice: { role: "developer", roles: { secret: "none" } } },
  };
  bot = await startBot(sandbox, config, { SVN_SSH: join(folder, "ssh") });
});

test.for([
  ["nested in its repository", "ocean", () => main, "/models/ocean/trunk", "/models/ocean/branches/dev/alice/x"],
  ["served by Apache", "web", () => main, "/web/trunk", "/web/branches/dev/alice/x"],
  ["behind an svn+ssh tunnel", "ssh", () => main, "/ssh/trunk", "/ssh/branches/dev/alice/x"],
  ["at the root of a file:// repository", "rooted", () => rooted, "/trunk", "/branches/dev/alice/x"],
  ["with its own fcm:layout", "flat", () => flat, "/flat/main", "/flat/work/x"],
] as const)("takes a change to the trunk of a project %s", async ([, name, repositoryOf, trunk, branch]) => {
  const repository = repositoryOf();
  const { ok } = bot.ticket(name);
  expect((await ok("alice", `bc --rev-flag none x fcm:${name}`)).result.branch).toBe(branch);
  await repository.commit("alice", "Work", branch, { "a.f90": lines({ 1: "one" }), "é @ %20": "odd\n" });
  expect((await ok("alice", "bls")).result.branches).toEqual([{ path: branch, owner: "alice" }]);
  expect((await ok("alice", "bdi --summarize")).result.changes.map(({ path }) => path)).toEqual(["a.f90", "é @ %20"]);
  await ok("mia", "merge --into trunk");
  await ok("mia", "confirm");
  expect(await repository.cat(`${trunk}/a.f90`)).toBe(lines({ 1: "one" }));
  expect((await ok("rita", "stale --days 0")).result.branches).toMatchObject([{ state: "merged" }]);
  await ok("alice", "brm");
  const { revision } = (await ok("alice", "confirm")).result;
  expect(await repository.revprop(revision, "svn:log")).toBe(`Deleted ${branch}.\n`);
});

test("a site's keywords work, in both file formats", async () => {
  const { ok, say } = bot.ticket("keywords");
  expect((await ok("rita", "info fcm:ATMOS/a.f90@VN1.0")).result.location).toBe("/um/trunk/a.f90@2");
  expect((await ok("rita", "loc-layout fcm:sea_tr/a.f90@first")).result).toMatchObject({
    project: "models/ocean",
    peg_rev: 4,
    sub_tree: "a.f90",
  });
  expect((await ok("rita", "kp fcm:um")).text).toContain("revision[um:vn1.0] = 2");
  expect((await say("rita", "log")).text).toContain("Say which project you mean");
  expect((await say("rita", "log fcm:um_tr@vn1.1")).text).toContain("Did you mean vn1.0?");
});

test("project-create makes a configured project's trunk, once", async () => {
  const { ok, say } = bot.ticket("project-create");
  expect((await say("alice", "bc x fcm:unborn")).text).toContain("/fcm project-create unborn");
  await ok("mia", "project-create unborn");
  const { revision } = (await ok("mia", "confirm")).result;
  expect([await main.list("/new"), await main.revprop(revision, "svn:log")]).toEqual([
    ["unborn/", "unborn/trunk/"],
    "new/unborn: new project.\n",
  ]);
  expect((await say("mia", "project-create unborn")).error.code).toBe("exists");
});

describe("what a person may not read", () => {
  test("cannot be reached, however it is spelled", async () => {
    const { ok, say } = bot.ticket("spellings");
    await ok("alice", "bc own fcm:um");
    const places = ["secret", "unlisted"].flatMap((name) => [
      `${main.svnUrl}/${name}/trunk`,
      `${main.svnUrl}/um/../${name}/trunk`,
      `${main.svnUrl}/um/%2e%2E/${name}/trunk`,
      `${main.svnUrl}/um%2F..%2F${name}/trunk`,
      `${main.svnUrl}//${name}/./trunk`,
      `${main.fileUrl}/${name}/trunk`,
      `fcm:um/../${name}/trunk`,
      `fcm:um_tr/..\\..\\${name}`,
      `../../../../../${name}/trunk`,
    ]);
    for (const place of [...places, main.svnUrl, "fcm:secret_tr", "^/secret/trunk", "/secret/trunk"]) {
      for (const text of [
        `list '${place}'`,
        `copy '${place}' stolen`,
        `diff trunk '${place}'`,
        `merge --custom trunk '${place}'`,
      ]) {
        expect((await say("alice", text)).error?.code, text).toBe("forbidden");
      }
    }
    expect((await ok("alice", "kp")).text).not.toContain("secret");
  });

  test("cannot be reached through the history of a copy", async () => {
    const before = await main.head();
    await main.commit("mia", "Redact", "/secret/trunk", { "key.txt": "public\n" });
    const copied = await main.mucc(
      "mia",
      "Publish",
      "cp",
      before + 1,
      "secret/trunk/key.txt",
      "um/trunk/key.txt",
      "mkdir",
      "secret/trunk/plans",
    );
    const { ok, say } = bot.ticket("copies");
    for (const text of [
      `cat -r ${before} fcm:um_tr/key.txt`,
      `diff -r ${before}:HEAD fcm:um_tr/key.txt`,
      `blame -r ${before} fcm:um_tr/key.txt`,
    ]) {
      expect((await say("alice", text)).error?.code, text).toBe("forbidden");
    }
    const { text, result } = await ok("alice", "log -v fcm:um_tr/key.txt");
    expect(result.entries).toMatchObject([{ revision: copied }]);
    expect(text).not.toContain("secret");
    expect((await ok("mia", `cat -r ${before} fcm:um_tr/key.txt`)).result.text).toBe("the secret\n");
  });
});

test("a pattern that would hang another engine is answered", async () => {
  const { ok } = bot.ticket("patterns");
  await ok("alice", `bc ${"a".repeat(60)}_ fcm:um`);
  expect((await ok("alice", "bls --only '3:(a+)+$'")).result.branches).toEqual([]);
});

test("a restored repository is noticed, and no preview from before it is committed", async () => {
  const { ok, say } = bot.ticket("restore");
  const backup = join(sandbox.folder("backup"), "repo");
  await execa("svnadmin", ["hotcopy", rooted.directory, backup]);
  await ok("alice", "bc lost fcm:rooted");
  await ok("mia", "mkdir trunk/docs");

  rmSync(rooted.directory, { recursive: true });
  cpSync(backup, rooted.directory, { recursive: true });
  await rooted.commit("bob", "The same number, for another commit", "/trunk", { "b.f90": "b\n" });
  expect((await ok("alice", "bls")).result.branches).toEqual([]);
  expect((await say("mia", "confirm")).text).toContain("restored or replaced");
});

test("reindex picks up an edited log message", async () => {
  const { ok } = bot.ticket("reindex");
  const { revision } = (await ok("bob", "bc -k 1 edited fcm:um")).result;
  await main.commit("bob", "Later", "/um/trunk", { later: "later\n" });
  await ok("bob", "bls");
  await main.setRevprop(revision, "svn:log", "Relates to ticket #2.\n");
  await ok("bob", "reindex");
  expect((await ok("bob", "bls -v")).result.branches).toMatchObject([{ tickets: [2] }]);
});
