import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { runProgram, startBot, USERS } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
await repository.createProject("/main", { "src/": "", "src/a.f90": lines(), "src/b.f90": lines(), "c.f90": lines() });
const url = `${repository.svnUrl}/main`;
const keywords = join(sandbox.folder("site"), "keyword.cfg");
writeFileSync(
  keywords,
  `location{primary}[um.x] = ${url}
location{primary}[um.xm] = svn://mirror.invalid/um/main
location{primary}[lfric.x] = svn://elsewhere.invalid/lfric
location{primary}[lfric.xm] = svn://mirror.invalid/lfric
revision[um.x:vn1.0] = 2
browser.comp-pat[um.x] = /repo/(.*)
browser.loc-tmpl[um.x] = https://browser.example.org/{1}
`,
);
// The name that an earlier init gave it.
const bot = await startBot(sandbox, { keyword_files: [keywords], projects: { main: { url } } });

describe("a site's keywords", () => {
  test.each([
    "fcm:um.x_tr/c.f90@vn1.0",
    "fcm:um.xm_tr/c.f90@vn1.0",
    "fcm:UM.XM/trunk/c.f90",
    "svn://mirror.invalid/um/main/trunk/c.f90",
  ])("%s is read from the project itself", async (place) => {
    expect((await bot.ticket("read").ok("alice", `cat ${place}`)).text).toContain("line 20");
  });

  test("the mirror of another project opens nothing", async () => {
    expect(await bot.run("alice", "list fcm:lfric.xm_tr")).toMatchObject({ status: "failed" });
  });

  test("their other settings apply whatever the project is called, and doctor gives the better name", async () => {
    expect((await bot.run("alice", "browse fcm:main_tr")).text).toContain("https://browser.example.org/");
    const { stdout } = await runProgram(["doctor", "--config", bot.configFile], { env: bot.env });
    expect(stdout).toMatch(/^warning +fcm:main: .* Rename the project to "um\.x"/m);
  });
});

describe("locked files", () => {
  const lock = (path: string) =>
    repository.svn(["lock", "--username=bob", "-m", "Retuning <the> drag", repository.url(path)]);
  const unlock = (path: string) => repository.svn(["unlock", "--force", repository.url(path)]);
  const holder = { owner: "bob", comment: "Retuning <the> drag" };

  test("a merge names those that it changes, in its preview and when it is refused", async () => {
    const ticket = bot.ticket("merge");
    await ticket.ok("mia", "branch-create drag fcm:main");
    const branch = `/main/branches/dev/mia/${(await repository.list("/main/branches/dev/mia"))[0]?.slice(0, -1)}`;
    await repository.commit("mia", "Tune", branch, { "src/a.f90": lines({ 2: "two" }), "c.f90": null });
    const paths = ["/main/trunk/c.f90", "/main/trunk/src/a.f90"];
    for (const path of [...paths, "/main/trunk/src/b.f90"]) await lock(path);

    expect((await ticket.ok("rita", "merge drag --into trunk --dry-run")).text).toContain("2 files are locked");
    const preview = await ticket.ok("mia", "merge drag --into trunk");
    expect(preview.result.locks).toMatchObject(paths.map((path) => ({ path, ...holder })));
    expect(preview.text).toMatch(/2 files are locked[\s\S]*src\/a\.f90 .*bob .*Retuning <the> drag/);
    await unlock("/main/trunk/c.f90");
    expect((await ticket.ok("mia", "status")).text).toContain("1 file is locked");
    expect((await ticket.say("mia", "confirm")).text).toMatch(/nothing was committed[\s\S]*a\.f90 .*bob .*Retuning/);

    await unlock("/main/trunk/src/a.f90");
    expect((await ticket.ok("mia", "confirm")).result.revision).toBe(await repository.head());
  });

  test.each([
    ["delete fcm:main_tr/src -m Gone", true],
    ["move fcm:main_tr/src/b.f90 fcm:main_tr/d.f90 -m Moved", true],
    ["propset a b fcm:main_tr/src/b.f90 -m Set", true],
    ["propset a b fcm:main_tr/src -m Set", false],
    ["copy fcm:main_tr/src/b.f90 fcm:main_tr/e.f90 -m Copied", false],
  ])("the preview of %j warns just when Subversion refuses", async (command, refused) => {
    await repository.svn(["lock", "--force", "--username=bob", repository.url("/main/trunk/src/b.f90")]);
    const ticket = bot.ticket(command);
    const warned = (await ticket.ok("mia", command)).text.includes("1 file is locked");
    expect([warned, (await ticket.say("mia", "confirm")).status === "failed"]).toEqual([refused, refused]);
  });

  test("a lock that has outlasted its file is explained", async () => {
    await repository.commit("bob", "Add", "/main/trunk", { "old.f90": "" });
    const copy = await repository.checkout("/main/trunk");
    for (const words of ["lock old.f90", "delete old.f90", "commit --no-unlock -m Gone"]) {
      await repository.svn([...words.split(" "), "--username=bob"], copy);
    }
    const { ok, say } = bot.ticket("outlasted");
    await ok("mia", "copy fcm:main_tr/src/a.f90 fcm:main_tr/old.f90 -m Back");
    expect((await say("mia", "confirm")).text).toMatch(/svnadmin rmlocks[\s\S]*old\.f90/);
  });

  test("a preview does not read the whole of a large folder, and the refusal does", async () => {
    const names = Array.from({ length: 100 }, (_, index) => `d${index}`);
    await repository.commit("mia", "Seed", "/main/trunk", {
      "seed/": "",
      ...Object.fromEntries(names.map((name) => [`seed/${name}`, ""])),
    });
    const copies = names.flatMap((name) => ["cp", "HEAD", "main/trunk/seed", `main/trunk/big é/${name}`]);
    await repository.mucc("mia", "Grow", "mkdir", "main/trunk/big é", ...copies);
    await lock("/main/trunk/big é/d99/d99");
    const { ok, say } = bot.ticket("large");
    expect((await ok("mia", 'propset a b "fcm:main_tr/big é/d99/d99" -m Set')).result.locks).toHaveLength(1);
    await ok("mia", "revert");
    expect((await ok("mia", 'delete "fcm:main_tr/big é" -m Gone')).result.locks).toBeUndefined();
    expect((await say("mia", "confirm")).text).toMatch(/1 file is locked[\s\S]*d99\/d99.* bob/);
  });

  test("a lock in a hidden project is named only to those who may read it", async () => {
    await repository.commit("mia", "Add", "/main", {
      "vendor/": "",
      "vendor/inner/": "",
      "vendor/inner/secret.f90": "",
    });
    await lock("/main/vendor/inner/secret.f90");
    const users = { ...USERS, rita: { role: "reader", roles: { inner: "none" } } };
    bot.configure({ users, projects: { main: { url }, inner: { url: `${url}/vendor/inner` } } });
    const { ok, say } = bot.ticket("hidden");
    expect((await ok("mia", "delete fcm:main/vendor -m Gone")).text).toContain("secret.f90");
    expect(JSON.stringify(await say("rita", "status"))).not.toMatch(/secret|Retuning/);
  });
});
