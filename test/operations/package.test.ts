import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { execa } from "execa";
import { parse as parseToml } from "smol-toml";
import { afterAll, expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { EDGE_SECRETS } from "../../cli/settings.ts";
import { configureBot } from "../support/bot.ts";
import { createRepository, SVN_ACCOUNT } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { commandOf, followDockerfile } from "./rigs/dockerfile.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

// `npm test` passes on settings that would point each npm here back at this project.
for (const name of Object.keys(process.env))
  if (/^(npm_(?!config_(registry|cache))|NODE$)/.test(name)) delete process.env[name];
process.env.npm_config_prefer_offline = "true";

/** These download packages, so they get longer than other tests. */
const INSTALLING = { timeout: 900_000 };

const sources = (await execa("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"])).stdout.split(
  "\0",
);

/** A build empties dist/, which the other tests are running from, so these work on copies. */
function copyOfProject() {
  const copy = sandbox.folder("project");
  for (const file of sources.filter(existsSync)) cpSync(file, join(copy, file));
  return copy;
}

function installedCopy() {
  const copy = copyOfProject();
  symlinkSync(resolve("node_modules"), join(copy, "node_modules"));
  return copy;
}

/** Installs and runs as a newcomer would, with the host's own Node. */
async function installAndPlay(source: string) {
  const PATH = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const env = { PATH: PATH.join(delimiter) };
  const run = execa({ cwd: sandbox.folder("newcomer"), env });
  await run`npm install --prefix . ${source}`;
  return (await run`npx --no fcm-bot demo --once`).stdout;
}

test("the tarball from npm pack holds no source or secret, installs, and plays the demo", INSTALLING, async () => {
  const cwd = installedCopy();
  const tarball = join(cwd, (await execa({ cwd })`npm pack --silent`).stdout.trim());
  const packed = (await execa`tar -tzf ${tarball}`).stdout.split("\n");
  expect(packed.filter((name) => !/^package\/(dist\/|docs\/|package\.json|[A-Z]+(\.md)?$)/.test(name))).toEqual([]);
  expect(await installAndPlay(tarball)).toMatch(/lacks implicit none.*Approved.*Landed as r\d+/s);
});

test("a git URL installs, and plays the demo", INSTALLING, async () => {
  const cwd = copyOfProject();
  const git = (...args: string[]) =>
    execa("git", ["-c", "user.name=test", "-c", "user.email=test@example.org", ...args], { cwd });
  await git("init");
  await git("add", "--all");
  await git("commit", "--message=Everything");
  expect(await installAndPlay(`git+file://${cwd}`)).toMatch(/Landed as r\d+/);
});

test("wrangler would deploy the very file that fcm-bot serve runs, on the same terms", async () => {
  const cwd = installedCopy();
  const { all } = await execa({ cwd, all: true, preferLocal: true })`wrangler deploy --dry-run --outdir upload`;
  const read = (file: string) => readFileSync(join(cwd, file), "utf8");
  expect(all).toMatch(/env\.LEDGER \(Ledger\) +Durable Object/);
  expect(read("upload/worker.js") === read("dist/worker.js")).toBe(true);
  expect(read("cli/embedded-edge.ts")).toContain(`DATE = "${parseToml(read("wrangler.toml")).compatibility_date}"`);
});

test(
  "the Dockerfile's steps give an edge, a runner and a checker that work together, as in compose.yaml",
  INSTALLING,
  async () => {
    const repository = await createRepository(sandbox);
    await repository.createProject("/um", { "a.f90": "a\n", "check.sh": "ls -d new" });
    const rules = [{ into: ["trunk"], checks: ["build"] }];
    const bot = await configureBot(sandbox, { projects: { um: { url: `${repository.svnUrl}/um`, rules } } });
    const stages = await followDockerfile(sandbox, copyOfProject());
    const { services } = parseYaml(readFileSync("compose.yaml", "utf8"), { merge: true });
    expect(Object.keys(services)).toEqual(["edge", "runner", "checker"]);
    expect(services.edge.environment).toEqual(EDGE_SECRETS);

    for (const { build, configs, volumes } of [services.edge, services.runner]) {
      const stage = stages[build.target];
      const env = { ...bot.env, FCM_BOT_CONFIG: bot.configFile, FCM_BOT_STATE_DIR: sandbox.folder("volume") };
      const healthy = async () => !(await execa(...commandOf(stage, "HEALTHCHECK"), { env, reject: false })).failed;
      expect(await healthy()).toBe(false);
      const container = execa(...commandOf(stage, "ENTRYPOINT", "CMD"), { env, reject: false });
      sandbox.defer(() => container.kill() && container);
      await until(`a healthy ${build.target}`, healthy);
      expect(stage.declared.USER).toBe("node");
      const paths = `FCM_BOT_CONFIG=${configs[0].target} FCM_BOT_STATE_DIR=${volumes[0].split(":")[1]}`;
      expect(stages.base.declared.ENV).toBe(paths);
    }
    expect((await bot.run("alice", "branch-create fix")).result).toMatchObject({ revision: 3 });

    const { checker } = services;
    expect([checker.configs, checker.env_file[0].path, stages.checker.declared.USER]).toEqual([
      [],
      "checker.env",
      "node",
    ]);
    const { token } = await (await bot.api("/api/check-tokens", { check: "build" })).json();
    const env = {
      ...SVN_ACCOUNT,
      FCM_BOT_CHECK_TOKEN: token,
      FCM_BOT_URL: bot.url,
      FCM_BOT_STATE_DIR: sandbox.folder("volume"),
    };
    const [program, args] = commandOf(stages[checker.build.target], "ENTRYPOINT");
    const container = execa(program, [...args, ...checker.command], { env, reject: false });
    sandbox.defer(() => container.kill() && container);
    for (const text of ["mkdir fcm:um_tr/new -m New", "try"]) await bot.run("mia", text);
    await expect
      .poll(async () => (await bot.run("mia", "status")).result.checks)
      .toMatchObject([{ state: "passed", summary: "new" }]);
    // Neither workerd nor a second Node is in the runner's image, and each alone is larger than this.
    expect((await execa`find ${stages.runner.folder} -type f -size +50M`).stdout).toBe("");
  },
);
