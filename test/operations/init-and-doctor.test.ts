import { appendFileSync, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { parse } from "smol-toml";
import { afterAll, describe, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { configureBot, runProgram, startProcess } from "../support/bot.ts";
import { createRepository, SVN_ACCOUNT } from "../support/repository.ts";
import { createSandbox, freePort } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
for (const root of ["/um", "/land/JULES", "/old", "/gone"]) await repository.createProject(root, { "a.f90": "a\n" });
await repository.mucc("admin", "Tidy", "mv", "old", "new name", "rm", "gone");
for (const branch of ["dev/bob/r2_x", "dev/bob/r2_y", "dev/Share/r2_z", "pkg/Rel/r2_r", "test/c.d@EXAMPLE/r2_t"]) {
  const urls = [repository.url("/um/trunk"), repository.url(`/um/branches/${branch}`)];
  await repository.svn(["copy", "--parents", "-m", "Created", ...urls]);
}
const um = { url: `${repository.svnUrl}/um` };

describe("init", () => {
  async function init(url: string, cwd = sandbox.folder("site"), env: object = SVN_ACCOUNT) {
    const read = (name: string) => readFileSync(join(cwd, name), "utf8");
    return { ...(await runProgram(["init", url], { cwd, env })), cwd, read };
  }

  test("finds the projects and people, and what it writes runs as it is", async () => {
    const { exitCode, cwd, read, all } = await init(repository.svnUrl);
    expect(exitCode).toBe(0);
    expect(parse(read("fcm-bot.toml"))).toMatchObject({
      projects: {
        um,
        jules: { url: `${repository.svnUrl}/land/JULES` },
        new_name: { url: `${repository.svnUrl}/new%20name` },
      },
    });
    expect(all).toContain("3 projects (jules, new_name, um)");
    expect(Object.keys(parse(read("fcm-bot.toml")).users)).toEqual(["admin", "alice", "bob", "c.d@EXAMPLE"]);
    expect(read("fcm-bot.toml")).toContain('[users.bob]  # 2 branches, no commits to a trunk\nrole = "developer"');

    const secrets = Object.values(parseEnv(read(".env")));
    expect(new Set(secrets).size).toBe(4);
    for (const secret of secrets) expect(all + read("fcm-bot.toml")).not.toContain(secret);
    expect(statSync(join(cwd, ".env")).mode & 0o777).toBe(0o600);

    const env = { FCM_BOT_CONFIG: join(cwd, "fcm-bot.toml"), FCM_BOT_LISTEN: `127.0.0.1:${await freePort()}` };
    expect(await runProgram(["doctor"], { env })).toMatchObject({
      exitCode: 0,
      stdout: expect.stringMatching(/No failures, 1 warning/),
    });
    const bot = await startProcess(sandbox, ["serve"], env, "is listening");
    expect((await runProgram(["run", "--as", "bob", "branch-list", "fcm:um"], { env })).stdout).toContain("r2_y");
    await bot.stop();
  });

  test.each(["/um", "/um/trunk/", "/um/branches/dev/bob/r2_x"])("takes only the project at %s", async (path) => {
    expect(parse((await init(repository.svnUrl + path)).read("fcm-bot.toml")).projects).toEqual({ um });
  });

  test("takes a repository's folder, and makes other secrets each time", async () => {
    const [one, other] = await Promise.all([init(repository.directory), init(repository.fileUrl)]);
    expect(one.read("fcm-bot.toml")).toBe(other.read("fcm-bot.toml"));
    expect(one.read(".env")).not.toBe(other.read(".env"));
  });

  test("never replaces a configuration", async () => {
    const { cwd, read } = await init(um.url);
    const before = [read("fcm-bot.toml"), read(".env")];
    expect(await init(repository.svnUrl, cwd)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/already exists/),
    });
    expect([read("fcm-bot.toml"), read(".env")]).toEqual(before);
  });

  test("writes nothing when it cannot read the repository, and says why", async () => {
    const { exitCode, stderr, cwd } = await init(um.url, undefined, { SVN_PASSWORD: "not-the-password" });
    expect(stderr).toContain("The server did not accept fcm-bot. Check SVN_USERNAME and SVN_PASSWORD.");
    expect([exitCode, existsSync(join(cwd, ".env"))]).toEqual([1, false]);
  });
});

describe("doctor", () => {
  async function doctor(config: object, env: Record<string, string> = {}, ...args: string[]) {
    const bot = await configureBot(sandbox, { projects: { um }, ...config }, env);
    return runProgram(["doctor", "--config", bot.configFile, ...args], { env: bot.env });
  }

  test("passes a sound site, through to its running edge, and commits nothing", async () => {
    const head = await repository.head();
    const bot = await configureBot(sandbox, { projects: { um } });
    const check = (env = {}) => runProgram(["doctor", "--config", bot.configFile], { env: { ...bot.env, ...env } });
    await bot.start("edge");
    expect((await check()).stdout).toMatch(/^warning +Runners: None is alive/m);
    await bot.start("runner");
    const { exitCode, stdout } = await check();
    expect(stdout).toMatch(/^ok +fcm:um: The server's access rules let fcm-bot write to its trunk, branches/m);
    expect(stdout).toMatch(/^untried +fcm:um: A pre-commit hook may still refuse/m);
    expect(stdout).toMatch(/^ok +Runners: 1 runner alive\.$[\s\S]*^No failures, no warnings\.$/m);
    expect([exitCode, await repository.head()]).toEqual([0, head]);

    const wrong = await check({ FCM_BOT_RUNNER_TOKEN: "another-runner-token", FCM_BOT_API_TOKEN: "another-api-token" });
    expect(wrong.stdout).toMatch(/^failed +FCM_BOT_RUNNER_TOKEN: Give the edge and the runner the same value/m);
    expect(wrong.stdout).toMatch(/^failed +FCM_BOT_API_TOKEN: The edge answered 401/m);
  });

  test("reports every fault in one run, each with its remedy and no secret", async () => {
    const projects = {
      down: { url: `svn://127.0.0.1:${await freePort()}/um` },
      nowhere: { url: `svn://127.0.0.1:${repository.port}/nowhere` },
      locked: { ...um, username: "other", password_env: "OTHER" },
      deep: { url: `${repository.svnUrl}/land/JULES/trunk` },
      unborn: { url: `${repository.svnUrl}/unborn`, tracker: "trac:none" },
      um: { ...um, set_author: true },
    };
    const env = { OTHER: "wrong-password", FCM_BOT_RUNNER_TOKEN: "api-token-for-tests", SLACK_SIGNING_SECRET: "abc" };
    const { exitCode, all } = await doctor({ projects, users: {}, listen: `127.0.0.1:${repository.port}` }, env);
    expect(exitCode).toBe(1);
    for (const line of [
      /^failed +fcm:down: .* Check the URL's host and port/m,
      /^failed +fcm:nowhere: .* There is nothing at that URL/m,
      /^failed +fcm:locked: .* Check projects\.locked\.username and OTHER\./m,
      /^failed +fcm:deep: That is the trunk's URL\. Set projects\.deep\.url to \S+\/land\/JULES$/m,
      /^warning +fcm:unborn: .* "\/fcm project-create unborn"/m,
      /^warning +projects\.unborn\.tracker: "trac:none" is not a configured tracker/m,
      /^warning +fcm:um: .* pre-revprop-change hook/m,
      /^warning +People: Nobody can write/m,
      /^failed +FCM_BOT_RUNNER_TOKEN: It is the same as FCM_BOT_API_TOKEN/m,
      /^warning +SLACK_SIGNING_SECRET: It is short enough to guess/m,
      /^failed +Edge: It cannot start\. Change "listen"/m,
    ]) {
      expect(all).toMatch(line);
    }
    expect(all).not.toMatch(/wrong-password|for-tests/);
  });

  test.each([
    ["[/um/branches]", 0, /^warning +fcm:um: fcm-bot cannot write to \/um\/trunk, \/um\/tags, .* branches only/m],
    ["[/um/branches/dev]", 0, /^warning +fcm:um: .* do open \/um\/branches\/dev\./m],
    ["[/other]", 1, /^failed +fcm:um: fcm-bot cannot write to .* Give that account write access/m],
  ])("finds where the account cannot write, if it may only in %s", async (section, status, line) => {
    const guarded = await createRepository(sandbox);
    await guarded.createProject("/um", { "a.f90": "a\n" });
    await guarded.mucc("alice", "Folders", "mkdir", "um/branches", "mkdir", "um/branches/dev");
    appendFileSync(join(guarded.directory, "conf/svnserve.conf"), "authz-db = authz\n");
    writeFileSync(join(guarded.directory, "conf/authz"), `[/]\nfcm-bot = r\n${section}\nfcm-bot = rw\n`);
    const { exitCode, stdout } = await doctor({ projects: { um: { url: `${guarded.svnUrl}/um` } } });
    expect([exitCode, stdout]).toEqual([status, expect.stringMatching(line)]);
  });

  test("finds a missing svn, a missing edge and a folder that it cannot write", async () => {
    const edge = `http://127.0.0.1:${await freePort()}`;
    const { stdout } = await doctor({}, { PATH: sandbox.folder("empty") }, "--edge", edge);
    expect(stdout).toMatch(/^failed +fcm:um: .* Install Subversion/m);
    expect(stdout).toContain(`Edge: There is no edge at ${edge}.`);
    expect((await doctor({ state_dir: "fcm-bot.toml/state" })).stdout).toMatch(/^failed +State: Set state_dir/m);
  });

  test("says when it took a file for Latin-1, and when anyone can read the secrets", async () => {
    const bot = await configureBot(sandbox, { projects: { um } });
    writeFileSync(join(bot.directory, ".env"), "# Météo\n", { encoding: "latin1", mode: 0o644 });
    const { stdout } = await runProgram(["doctor", "--config", bot.configFile], { env: bot.env });
    expect(stdout).toMatch(/^warning +\S+\.env: It is not UTF-8, so it was read as Latin-1/m);
    expect(stdout).toMatch(/^warning +Secrets: Anyone on this host can read them/m);
  });

  test("asks each service", async () => {
    const github = { api_url: (await startFakeGitHub(sandbox)).url, repos: { "example/um": "um" } };
    const { exitCode, stdout } = await doctor({ github }, { ...GITHUB_SECRETS, GITHUB_TOKEN: "a-revoked-token" });
    expect([exitCode, stdout]).toEqual([1, expect.stringMatching(/^failed +github/im)]);
  });
});
