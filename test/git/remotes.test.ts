import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { dirname, join } from "node:path";
import { buffer } from "node:stream/consumers";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { startProxy } from "../outside/proxies.ts";
import { startApache } from "../support/apache.ts";
import { configureBot, runProgram, USERS } from "../support/bot.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { createAuthority } from "../support/tls.ts";
import { convert } from "./conversion.ts";
import { createGitSite } from "./site.ts";

const TOKEN = "git-token-for-tests";

const sandbox = createSandbox();
afterAll(sandbox.close);
const { repository, remote, work, branch } = await createGitSite(sandbox);
await (await convert(sandbox, repository, "um")).publish(remote);
const [tls, proxy] = [await createAuthority(sandbox), await startProxy(sandbox)];
const host = { token: TOKEN, up: true, losesAnswers: false };

// Git's own HTTP server, behind TLS and a token.
const server = createServer(
  { cert: readFileSync(tls.certificate), key: readFileSync(tls.key) },
  async (request, response) => {
    const input = await buffer(request);
    if (!host.up) return void response.writeHead(503).end();
    if (request.headers.authorization !== `Basic ${btoa(`x-access-token:${host.token}`)}`) {
      return void response.writeHead(401, { "www-authenticate": 'Basic realm="git"' }).end();
    }
    const [PATH_INFO, QUERY_STRING = ""] = request.url.split("?");
    const env = {
      GIT_PROJECT_ROOT: dirname(remote.directory),
      GIT_HTTP_EXPORT_ALL: "1",
      REMOTE_USER: "bot",
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers["content-type"],
      PATH_INFO,
      QUERY_STRING,
    };
    const run = await execa("git", ["http-backend"], {
      env,
      input,
      encoding: "latin1",
      stripFinalNewline: false,
      reject: false,
    });
    if (host.losesAnswers && PATH_INFO.endsWith("/git-receive-pack")) return void response.writeHead(502).end();
    const end = run.stdout.indexOf("\r\n\r\n");
    const headers = Object.fromEntries(
      run.stdout
        .slice(0, end)
        .split("\r\n")
        .map((each) => each.split(": ")),
    );
    response.writeHead(Number.parseInt(headers.Status ?? "200", 10), headers).end(run.stdout.slice(end + 4), "latin1");
  },
);
await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
sandbox.defer(() => server.close().closeAllConnections());
const { port } = server.address() as { port: number };

// The runner's account has Git settings that would break a push, and a `git` that notes its arguments.
const home = sandbox.folder("home");
const [calls, hooks] = [join(home, "calls"), join(home, "hooks")];
mkdirSync(hooks);
writeFileSync(join(hooks, "pre-push"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
writeFileSync(join(home, ".gitconfig"), `[core]\nhooksPath = ${hooks}\n[protocol]\nversion = nonsense\n`);
writeFileSync(join(home, "git"), `#!/bin/sh\necho "$*" >>${calls}\nPATH='${process.env.PATH}' exec git "$@"\n`, {
  mode: 0o755,
});

const git = { url: `https://localhost:${port}/um.git`, token_env: "UM_PUSH" };
const bot = await configureBot(
  sandbox,
  {
    ca_file: tls.authority,
    users: USERS,
    projects: { um: { url: `${await startApache(sandbox, repository)}/um`, git } },
  },
  {
    UM_PUSH: TOKEN,
    https_proxy: proxy.url,
    no_proxy: "127.0.0.1",
    HOME: home,
    PATH: `${home}:${process.env.PATH}`,
    FCM_BOT_LEASE_SECONDS: "5",
  },
);
await bot.start("edge");
let runner = await bot.start("runner");
const say = (text: string) => bot.run("alice", text, { ticket: expect.getState().currentTestName });

test("a push goes through the proxy, trusts ca_file, ignores the account's settings and shows no token", async () => {
  const parent = await branch("gone");
  await work(parent.path);
  const { path } = await branch("carried", parent.path);
  await repository.mucc("alice", "Tidy", "rm", parent.path.slice(1));
  await work(path);
  const preview = await say("to-git carried");
  expect(preview.text).toContain("4 commits");
  const done = await say("confirm");
  expect(done.result?.commit, done.text).toBe(await remote.git("rev-parse", "alice/carried"));
  expect(proxy.ports).toContain(String(port));
  const seen = readFileSync(calls, "utf8") + runner.log() + preview.text + done.text;
  expect(seen).toContain(`push --quiet -- ${git.url} ${done.result.commit}:refs/heads/alice/carried`);
  expect([TOKEN, btoa(`x-access-token:${TOKEN}`), "bot:pr"].filter((secret) => seen.includes(secret))).toEqual([]);
});

test("a remote that is missing, refuses the token or lacks the trunk is named, in a reply and by doctor", async () => {
  await branch("stuck");
  const doctor = async () => (await runProgram(["doctor", "--config", bot.configFile], { env: bot.env })).all;
  expect(await doctor()).toMatch(/ok +Git for um: The remote lets the bot sign in to push/);

  host.token = "another";
  expect((await say("to-git stuck")).error).toMatchObject({
    code: "forbidden",
    message: expect.stringContaining("bot's own account"),
  });
  expect(await doctor()).toMatch(/failed +Git for um: The Git remote refused/);
  host.token = TOKEN;

  host.up = false;
  expect((await say("to-git stuck")).error).toMatchObject({
    code: "svn",
    message: expect.stringContaining("cannot be reached"),
  });
  host.up = true;

  renameSync(remote.directory, `${remote.directory}.away`);
  expect((await say("to-git stuck")).error).toMatchObject({
    code: "not-found",
    message: expect.stringContaining("git.url"),
  });
  renameSync(`${remote.directory}.away`, remote.directory);

  await remote.git("branch", "--move", "main", "trunk");
  expect((await say("to-git stuck")).error).toMatchObject({
    code: "not-found",
    message: expect.stringContaining("git.branch"),
  });
  await remote.git("branch", "--move", "trunk", "main");
});

test("a push whose answer is lost is found on the remote", async () => {
  await branch("unanswered");
  await say("to-git unanswered");
  host.losesAnswers = true;
  const done = await say("confirm");
  host.losesAnswers = false;
  expect(done.result?.commit, done.text).toBe(await remote.git("rev-parse", "alice/unanswered"));
});

test.each(["pre-receive", "post-receive"])("a runner that is killed during %s pushes exactly once", async (hook) => {
  const { path } = await branch(hook);
  await work(path);
  const folder = sandbox.folder("hook");
  const [arrived, released, updates] = ["arrived", "released", "updates"].map((name) => join(folder, name));
  // The first push waits in the hook until its runner is dead. The second finds it there, or finds that it landed.
  const wait = `if mkdir ${arrived}; then while [ -d ${folder} ] && [ ! -e ${released} ]; do sleep 0.1; done; fi`;
  remote.hook("pre-receive", hook === "pre-receive" ? wait : "");
  remote.hook("post-receive", `cat >>${updates}\n${hook === "post-receive" ? wait : ""}`);

  const { result } = await say(`to-git ${hook}`);
  const confirming = say("confirm");
  await until("the push", () => existsSync(arrived));
  await runner.stop("SIGKILL");
  runner = await bot.start("runner");
  const done = await confirming;
  writeFileSync(released, "");
  expect(done.result, done.text).toEqual({ ref: result.ref, commit: result.commits[0].commit });
  await until(
    "the dead runner's git",
    () => !readdirSync(join(remote.directory, "objects")).join().includes("incoming"),
  );
  expect(readFileSync(updates, "utf8")).toBe(`${"0".repeat(40)} ${done.result.commit} ${result.ref}\n`);
  expect((await say("status")).result.confirm).toBeNull();
  rmSync(join(remote.directory, "hooks/post-receive"));
});
