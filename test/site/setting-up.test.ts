import { existsSync, mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { execa } from "execa";
import { parse } from "smol-toml";
import { afterAll, describe, expect, test } from "vitest";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { behindTls } from "../outside/proxies.ts";
import { startApache } from "../support/apache.ts";
import { configureBot, PROGRAM, runProgram, startBot, startProcess } from "../support/bot.ts";
import { createRepository, SVN_ACCOUNT } from "../support/repository.ts";
import { createSandbox, freePort } from "../support/sandbox.ts";
import { createAuthority } from "../support/tls.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, tls, trac] = await Promise.all([
  createRepository(sandbox),
  createAuthority(sandbox),
  startFakeTrac(sandbox),
]);
for (const root of ["/main", "/other"]) await repository.createProject(root, { "a.f90": "a\n" });
const [svnUrl, tracUrl] = [await startApache(sandbox, repository, tls), await behindTls(sandbox, tls, trac.url)];

describe("init", () => {
  const keywords = join(sandbox.folder("site"), "keyword.cfg");
  const declarations = [
    `location{primary}[um.xm] = ${svnUrl}/main`,
    `location{primary}[UM.x] = ${svnUrl}/main/`,
    "location{primary}[other] = svn://elsewhere.invalid/other",
  ];
  writeFileSync(keywords, `\uFEFF${declarations.join("\r\n")}`);

  async function init(...args: string[]) {
    const cwd = sandbox.folder("bot");
    const env = { ...SVN_ACCOUNT, ...TRAC_SECRETS };
    const ran = await runProgram(["init", "--ca-file", tls.authority, ...args], { cwd, env });
    return { ...ran, cwd, read: (name: string) => readFileSync(join(cwd, name), "utf8") };
  }

  test("leaves nothing to edit before the first answer in a ticket, in the site's own names", async () => {
    const options = ["--keyword-file", keywords, "--trac", `${tracUrl}/ticket/7#comment:2`, "--maintainer", "mia"];
    const { cwd, read, stdout } = await init(svnUrl, ...options);
    expect(stdout).toContain("2 projects (um.x, other_2)");
    expect(parse(read("fcm-bot.toml"))).toMatchObject({
      trac: { main: { url: tracUrl } },
      users: { mia: { role: "maintainer" }, alice: { role: "developer" } },
    });
    expect(parseEnv(read(".env"))).toMatchObject(TRAC_SECRETS);

    const env = { FCM_BOT_CONFIG: join(cwd, "fcm-bot.toml"), FCM_BOT_LISTEN: `127.0.0.1:${await freePort()}` };
    trac.setTicket(1, {});
    expect((await runProgram(["doctor"], { env })).stdout).toContain("No failures");
    const bot = await startProcess(sandbox, ["serve"], env, "taking jobs");
    expect(await trac.say(1, "mia", "/fcm branch-create drag fcm:um.x")).toContain("fcm:um.x_br/dev/mia/");
    await bot.stop();
  });

  test("at a terminal, takes a quoted file, a typed no, and any page of a tracker", async () => {
    const cwd = sandbox.folder("bot");
    const answers = { "keyword file": `'${keywords}' `, "Trac's address": "No", "Redmine's address": "none" };
    const command = `'${process.execPath}' '${PROGRAM}' init fcm:um.x --ca-file '${tls.authority}'`;
    const terminal = execa("script", ["-qec", command, "/dev/null"], { cwd, env: SVN_ACCOUNT });
    let shown = "";
    terminal.stdout.on("data", (chunk) => {
      shown += chunk;
      const [, answer] =
        Object.entries(answers).find(([topic]) => shown.includes(`${topic}, or Enter for none:`)) ?? [];
      if (answer === undefined) return;
      shown = "";
      terminal.stdin.write(`${answer}\r`);
    });
    await terminal;
    const written = parse(readFileSync(join(cwd, "fcm-bot.toml"), "utf8"));
    expect([written.keyword_files, written.trac, written.redmine]).toEqual([[keywords], undefined, undefined]);
    expect((await init(svnUrl, "--trac", `${tracUrl}/search?q=drag`)).read("fcm-bot.toml")).toContain(`"${tracUrl}"`);
  });

  test("takes a keyword for the URL", async () => {
    const { read } = await init("fcm:um.x", "--keyword-file", keywords);
    expect(parse(read("fcm-bot.toml")).projects).toEqual({ "um.x": { url: `${svnUrl}/main` } });
  });

  test.each([
    [["--keyword-file", "missing.cfg"], "there is no file"],
    [["--trac", "trac.example.org"], "must start with https://"],
    [["--trac", "https://me:secret@trac.example.org"], "must not hold an account"],
  ])("writes nothing for %j", async (options, cause) => {
    const { exitCode, stderr, cwd } = await init(svnUrl, ...options);
    expect([exitCode, stderr, existsSync(join(cwd, ".env"))]).toEqual([1, expect.stringContaining(cause), false]);
  });

  test("writes a unit whose account owns the secrets, and replaces none", async () => {
    const root = sandbox.folder("image");
    mkdirSync(join(root, "etc"));
    // This test's own account stands in for the service's, which could not read a checkout in a home folder.
    const { uid, gid, username } = userInfo();
    writeFileSync(join(root, "etc/passwd"), `fcm-bot:x:${uid}:${gid}::/:/sbin/nologin\n`);
    const { cwd, stdout } = await init(svnUrl, "--systemd-root", root);
    const unit = readFileSync(join(root, "etc/systemd/system/fcm-bot.service"), "utf8");
    expect(unit).toContain(`User=${uid === 0 ? "fcm-bot" : username}\n`);
    expect(statSync(join(cwd, ".env")).uid).toBe(uid);
    expect(stdout).toContain("systemctl enable --now fcm-bot");
    const [node, program = "", ...args] = /^ExecStart=(.*)/m.exec(unit)?.[1]?.split(" ") ?? [];
    expect([node, existsSync(program), args]).toEqual([
      process.execPath,
      true,
      ["serve", "--config", join(cwd, "fcm-bot.toml")],
    ]);
    expect((await init(svnUrl, "--systemd-root", root)).stderr).toContain("fcm-bot.service already exists");
  });
});

test("the manual's hook lets the bot credit its own commits, and lets nobody rewrite another author", async () => {
  const hooked = await createRepository(sandbox);
  const imported = await hooked.createProject("/um", { "a.f90": "" });
  const manual = readFileSync(join(import.meta.dirname, "../../docs/hooks.md"), "utf8");
  hooked.hook("pre-revprop-change", /^#!\/bin\/sh\n([^`]*)/m.exec(manual)?.[1] ?? "");
  hooked.hook("pre-revprop-change.site", '[ "$4" = svn:log ]');
  const bot = await startBot(sandbox, { set_author: true, projects: { um: { url: `${hooked.svnUrl}/um` } } });
  const { revision } = (await bot.run("bob", "branch-create drag")).result;
  expect(await hooked.revprop(revision, "svn:author")).toBe("bob");

  const set = (user: string, at: number, name: string) =>
    hooked.svn(["propset", "--revprop", `-r${at}`, `--username=${user}`, name, "mia", hooked.fileUrl]);
  await expect(set("mia", revision, "svn:author")).rejects.toThrow("blocked by pre-revprop-change");
  await expect(set("fcm-bot", imported, "svn:author")).rejects.toThrow("blocked by pre-revprop-change");
  await expect(set("mia", revision, "svn:log")).resolves.toContain("set on repository revision");
  await bot.process.stop();
});

describe("doctor", () => {
  async function doctor(url: string, config: object = {}, env: Record<string, string> = {}) {
    const bot = await configureBot(sandbox, { projects: { um: { url } }, ...config }, { ...TRAC_SECRETS, ...env });
    return (await runProgram(["doctor", "--config", bot.configFile], { env: bot.env })).stdout;
  }

  test("gives one key for an unknown authority, to Subversion and Trac alike", async () => {
    const report = await doctor(`${svnUrl}/main`, { trac: { um: { url: tracUrl } } });
    expect(report).toMatch(/^failed +fcm:um: .* as ca_file/m);
    expect(report).toMatch(/^failed +Trac um: .* as ca_file/m);
  });

  test("does not blame the authority for a certificate that has expired", async () => {
    const lapsed = { ...tls, certificate: tls.expired };
    const config = { ca_file: tls.authority, trac: { um: { url: await behindTls(sandbox, lapsed, trac.url) } } };
    const report = await doctor(`${await startApache(sandbox, repository, lapsed)}/main`, config);
    expect(report).toMatch(/^failed +fcm:um: .* Renew it/m);
    expect(report).toMatch(/^failed +Trac um: .* Renew it/m);
    expect(report).not.toContain("ca_file");
  });

  test.each([
    ["Host key verification failed.", "SSH host key is unknown"],
    ["WARNING: REMOTE HOST IDENTIFICATION HAS CHANGED!\nHost key verification failed.", "not the one on record"],
    ["fcm-bot@localhost: Permission denied (publickey).", "accepted no key"],
  ])("passes on what ssh means by %j, which Subversion's -q would hide", async (complaint, cause) => {
    const folder = sandbox.folder("bin");
    const script = `#!/bin/sh\n[ "$1" = -q ] || echo '${complaint}' >&2\nexit 255\n`;
    writeFileSync(join(folder, "ssh"), script, { mode: 0o755 });
    // The stand-in is the only ssh on this PATH, so no server is called.
    for (const name of ["svn", "svnmucc"]) symlinkSync(`/usr/bin/${name}`, join(folder, name));
    expect(await doctor("svn+ssh://server.invalid/um", {}, { PATH: folder })).toContain(cause);
  });

  test("runs a start-commit hook, and says that it cannot run a pre-commit one", async () => {
    const hooked = await createRepository(sandbox);
    await hooked.createProject("/um", { "a.f90": "" });
    await hooked.commit("alice", "Rules", "", { "svnperms.conf": "" });
    hooked.hook("pre-commit", "exit 1");
    expect(await doctor(`${hooked.svnUrl}/um`)).toMatch(/^untried +fcm:um: A pre-commit hook .* an svnperms\.conf/m);
    hooked.hook("start-commit", "echo Closed for the release >&2; exit 1");
    expect(await doctor(`${hooked.svnUrl}/um`)).toMatch(/^failed +fcm:um: The start-commit hook[\s\S]*Closed for the/m);
  });
});
