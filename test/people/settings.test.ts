import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { configureBot, runProgram } from "../support/bot.ts";
import { signIn } from "../support/console-session.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox, freePort, until } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, trac] = await Promise.all([createRepository(sandbox), startFakeTrac(sandbox)]);
await repository.createProject("/um", { "a.f90": "" });
await repository.createProject("/jules", { authz: "[groups]\nleads = kept\n" });

const AUTHZ = `[aliases]\r\nboss = mia\r\n[groups]\r\nleads = &boss, dan\r\nstaff = @leads, alice,\r\n  bob, asmith\r\nguests = rita, alice\r\n`;
const um = { url: `${repository.svnUrl}/um` };
const jules = { url: `${repository.svnUrl}/jules` };
const SETTINGS = {
  projects: { um },
  people: { authz: "authz", roles: { leads: "maintainer", "@staff": "developer", guests: "reader" } },
  users: { dan: { role: "reader" }, rita: { slack: "U1" }, anna: { trac: "asmith" } },
  trac: { um: { url: trac.url, poll_seconds: 0.1 } },
};
const bot = await configureBot(sandbox, SETTINGS, TRAC_SECRETS);
const authzFile = join(bot.directory, "authz");
writeFileSync(authzFile, AUTHZ);
const { log } = await bot.start("serve");
await trac.polled();

const roleOf = async (user: string) => (await bot.run(user, "whoami")).result?.role;
const isRefused = async () => /^fcm_bot_settings_refused 1$/m.test(await (await bot.api("/metrics")).text());
function configure(changes: object = {}, authz = AUTHZ) {
  writeFileSync(authzFile, authz);
  bot.configure({ ...SETTINGS, ...changes });
}

test("groups give roles, the highest counts, and [users] wins where it states one", async () => {
  const roles = await Promise.all(["mia", "alice", "bob", "dan", "rita", "anna", "boss", "zoe"].map(roleOf));
  expect(roles).toEqual([
    "maintainer",
    "developer",
    "developer",
    "reader",
    "reader",
    "developer",
    undefined,
    undefined,
  ]);
  expect(await trac.say(1, "bob", "/fcm branch-create x")).toContain("dev/bob/");
  expect(await trac.say(1, "asmith", "/fcm whoami")).toContain("You are `anna`");
  expect(await trac.say(1, "zoe", "/fcm whoami")).toContain("put you in a group");
});

test("a saved change binds the very next command, and the console", async () => {
  const { call } = await signIn(bot, "bob");
  configure({}, AUTHZ.replace("bob", "zoe"));
  expect([await roleOf("bob"), await roleOf("zoe")]).toEqual([undefined, "developer"]);
  expect((await call("/console/session")).status).toBe(401);
});

test("projects come and go, Trac is still heard, and a pending change outlives it all", async () => {
  configure();
  const { ok, say } = bot.ticket("projects");
  await ok("mia", "mkdir fcm:um_tr/new");
  const roles = { ...SETTINGS.people.roles, guests: { jules: "maintainer" } };
  configure({ projects: { um, jules }, people: { authz: "authz", roles } });
  expect((await ok("alice", "whoami")).result.roles).toEqual({ um: "developer", jules: "maintainer" });
  expect((await ok("rita", "whoami")).result.roles).toEqual({ jules: "maintainer" });
  expect(await trac.say(2, "bob", "/fcm list fcm:jules_tr")).toContain("authz");
  configure();
  expect((await say("mia", "list fcm:jules_tr")).status).toBe("failed");
  expect((await ok("mia", "confirm")).result.revision).toBe(await repository.head());
  expect(trac.replies(2)).toHaveLength(1);
});

test("a change in a removed project is kept, and does not block its ticket", async () => {
  configure({ projects: { um, jules } });
  const [kept, dropped] = [bot.ticket("kept"), bot.ticket("dropped")];
  for (const { ok } of [kept, dropped]) await ok("mia", "mkdir fcm:jules_tr/new");
  configure();
  expect((await kept.say("mia", "confirm")).text).toMatch(/no longer serves[\s\S]*revert/);
  expect((await dropped.say("bob", "revert")).error.code).toBe("forbidden");
  await dropped.ok("mia", "revert");
  await dropped.ok("mia", "mkdir fcm:um_tr/other");
  configure({ projects: { um, jules } });
  expect((await kept.ok("mia", "confirm")).result.revision).toBe(await repository.head());
});

test("a new rule binds a change that was already pending, and a group's member can approve", async () => {
  configure();
  const { ok, say } = bot.ticket("rules");
  const id = (await ok("mia", "mkdir fcm:um_tr/ruled")).result.confirm;
  configure({ projects: { um: { ...um, rules: [{ into: ["trunk"], approvals: 1 }] } } });
  expect((await say("mia", "confirm")).text).toContain("needs 1 approval");
  await ok("bob", `approve --id ${id}`);
  await ok("mia", "confirm");
});

test("a group with roles in some projects leaves the others to default_role", async () => {
  const people = { authz: "authz", roles: { staff: { jules: "none" }, leads: "maintainer" } };
  configure({ default_role: "developer", projects: { um, jules }, people });
  expect((await bot.run("bob", "whoami")).result.roles).toEqual({ um: "developer" });
  expect((await bot.run("mia", "whoami")).result.roles).toEqual({ um: "maintainer", jules: "maintainer" });
});

test("a keyword file is followed too", async () => {
  configure({ keyword_files: ["keyword.cfg"] });
  for (const name of ["older", "newer"]) {
    writeFileSync(join(bot.directory, "keyword.cfg"), `revision[um:${name}] = 1\n`);
    expect((await bot.run("mia", "keyword-print fcm:um")).text).toContain(name);
  }
});

test("a commit that is under way ends under the settings that it began with", async () => {
  const [reached, go] = ["reached", "go"].map((name) => join(sandbox.directory, name));
  repository.hook("pre-commit", `: > ${reached}; while [ ! -e ${go} ]; do /bin/sleep 0.05; done`);
  const creating = bot.run("alice", "branch-create slow");
  await until("the hook", () => existsSync(reached));
  configure({ projects: { um: { ...um, revisions: { first: 1 } } } });
  const { text } = await bot.run("mia", "keyword-print fcm:um");
  writeFileSync(go, "");
  expect(text).toContain("first");
  expect((await creating).result.revision).toBe(await repository.head());
});

test.each([
  ["TOML", () => appendFileSync(bot.configFile, "[users\n"), /fcm-bot\.toml: line \d+/],
  [
    "authz",
    () => configure({}, `${AUTHZ}more = @nobody\n`),
    /people\.authz: authz: line 8: ."@nobody." is not defined/,
  ],
  ["emptied authz", () => configure({}, ""), /people\.roles\.leads: authz has no such group/],
  ["report", () => configure({ users: {}, reports: [{ command: "x", schedule: "", to: "" }] }), /reports\[0\]/],
])("a broken %s leaves the old settings in force, and is reported until it is mended", async (_, spoil, report) => {
  configure();
  await roleOf("mia");
  spoil();
  expect([await roleOf("mia"), await roleOf("dan"), await isRefused()]).toEqual(["maintainer", "reader", true]);
  await until("the report", () => new RegExp(`The old settings stay in force.*${report.source}`).test(log()));
  configure();
  await until("the metric to clear", async () => !(await isRefused()));
});

test("default_role = developer is for names that are proven, and are Subversion's", async () => {
  configure({ default_role: "developer" });
  expect(await trac.say(3, "zoe", "/fcm branch-create z")).toContain("dev/zoe/");
  expect(await (await (await signIn(bot, "zoe")).call("/console/session")).json()).toMatchObject({ person: "zoe" });
  expect(await roleOf("rita")).toBe("reader");
  for (const name of ["Rita", "anna", "anonymous", "Share", "a/b"]) {
    expect(await trac.say(3, name, "/fcm branch-create z"), name).toContain("does not know");
  }
  trac.site.visitorsMay = ["view", "comment"];
  expect(await trac.say(3, "zoe", "/fcm branch-list")).toContain("cannot tell");
  trac.site.visitorsMay = [];

  configure({ default_role: "developer", people: { ...SETTINGS.people, services: [] } });
  for (const name of ["zoe", "mia"]) expect(await trac.say(3, name, "/fcm branch-list")).toContain("does not know");
});

test("an authz file in a repository is read with the bot's account, and followed", async () => {
  configure({ people: { authz: `${jules.url}/trunk/authz`, roles: { leads: "maintainer" }, poll_seconds: 1 } });
  expect(await roleOf("kept")).toBe("maintainer");
  await repository.commit("mia", "Hand over", "/jules/trunk", { authz: "[groups]\nleads = heir\n" });
  await until("the new lead", async () => (await bot.api("/api/logins", { user: "heir" })).ok);
  expect(await roleOf("kept")).toBeUndefined();
});

test("while a web server is down its last file holds, and [users] can still be changed", async () => {
  let status = 200;
  const port = await freePort();
  const server = createServer((_, response) => response.writeHead(status).end("[groups]\nleads = web, web2\n"));
  server.listen(port, "127.0.0.1");
  sandbox.defer(() => server.close());
  const people = { authz: `http://127.0.0.1:${port}/authz`, roles: { leads: "maintainer" }, poll_seconds: 1 };
  configure({ people });
  expect(await roleOf("web")).toBe("maintainer");
  status = 503;
  await until("the failure", isRefused);
  configure({ people, users: { web2: { role: "reader" } } });
  expect([await roleOf("web"), await roleOf("web2")]).toEqual(["maintainer", "reader"]);
  const doctor = await runProgram(["doctor", "--config", bot.configFile], { env: bot.env });
  expect(doctor.all).toMatch(/people\.authz: cannot read .* answered 503/);
  const health = () => runProgram(["health", "--config", bot.configFile], { env: bot.env });
  const { call } = await signIn(bot, "web");
  const warned = async () => (await (await call("/console/jobs")).json()).settingsRefused;
  await until("health to say so", async () =>
    /old settings stay in force.* answered 503/.test((await health()).stderr),
  );
  expect(await warned()).toBe(true);
  status = 200;
  await until("the recovery", async () => !(await isRefused()) && (await health()).exitCode === 0);
  expect(await warned()).toBe(false);
});
