import { hash } from "node:crypto";
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { serveFake } from "../../fakes/fake-server.ts";
import { GITHUB_SECRETS, startFakeGitHub } from "../../fakes/github.ts";
import { SLACK_SECRETS, startFakeSlack } from "../../fakes/slack.ts";
import { configureBot } from "../../support/bot.ts";
import { startChecker } from "../../support/checker.ts";
import { createRepository, lines } from "../../support/repository.ts";
import { type Sandbox, until } from "../../support/sandbox.ts";
import { metricsOf } from "../rigs/metrics.ts";

export const LEASE_SECONDS = 3;
export const PEOPLE = Array.from({ length: 8 }, (_, index) => `person${index}`);
export const REVIEWER = "reviewer";

/** Prints a digest of the names and contents of the files in the current folder. */
export const DIGEST = "find . -name .svn -prune -o -type f -print | LC_ALL=C sort | xargs sha256sum | sha256sum";

/** Choices that follow from a seed. The moments at which processes meet them still vary from run to run. */
function createDice(seed: number) {
  let throws = 0;
  const below = (bound: number) => hash("sha256", `${seed} ${throws++}`, "buffer").readUInt32BE() % bound;
  return {
    below,
    shuffle: <T>(items: readonly T[]) =>
      items
        .map((item) => ({ item, place: below(2 ** 30) }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  };
}

/** A hook that, once it is armed, holds the next of the bot's commits that changes a path with a given text in it. */
function createGate(sandbox: Sandbox, repository, hook: "pre-commit" | "post-commit") {
  const folder = sandbox.folder(hook);
  const [armed, held] = [join(folder, "armed"), join(folder, "held")];
  const commit = `${hook === "pre-commit" ? "-t" : "-r"} "$2" "$1"`;
  repository.hook(
    hook,
    `export PATH='${process.env.PATH}'
     [ -e ${armed} ] && svnlook changed ${commit} | grep -qF -- "$(cat ${armed})" || exit 0
     job=$(svnlook propget --revprop ${commit} fcm-bot:job 2>/dev/null) && mv ${armed} ${armed}.taken 2>/dev/null || exit 0
     echo "$job" > ${held}.new && mv ${held}.new ${held}
     while [ -e ${held} ]; do sleep 0.05; done`,
  );
  return {
    arm(path: string) {
      writeFileSync(`${armed}.new`, path);
      renameSync(`${armed}.new`, armed);
    },
    isHolding: () => existsSync(held),
    job: () => readFileSync(held, "utf8").trim(),
    open: () => rmSync(held),
  };
}

/** A check that fails a tree with a file called `bad`, and notes each tree that it passes. Armed, it holds one run. */
function createCheck(sandbox: Sandbox) {
  const folder = sandbox.folder("check");
  const [armed, held, passed] = ["armed", "held", "passed"].map((name) => join(folder, name));
  writeFileSync(passed, "");
  const script = `
    if mv ${armed} ${armed}.taken 2>/dev/null; then
      echo "$HOLDER" > ${held}.new && mv ${held}.new ${held}
      while [ -e ${held} ]; do sleep 0.05; done
    fi
    [ ! -e bad ] && ${DIGEST} >> ${passed}`;
  return {
    command: ["sh", "-c", script],
    arm: () => writeFileSync(armed, ""),
    isHolding: () => existsSync(held),
    holder: () => Number.parseInt(readFileSync(held, "utf8"), 10),
    open: () => rmSync(held),
    passed: () => readFileSync(passed, "utf8").split("\n"),
  };
}

/** An edge, two runners, two checkers, svnserve, a tracker and a chat, each of which the round can break. */
export async function setStage(sandbox: Sandbox, seed: number) {
  const [repository, github, slack] = await Promise.all([
    createRepository(sandbox),
    startFakeGitHub(sandbox),
    startFakeSlack(sandbox),
  ]);
  await repository.createProject("/um", { "drag.f90": lines() });
  const chatReplies: string[] = [];
  const responseUrl = await serveFake(sandbox, ({ url }) => {
    chatReplies.push(new URL(url).pathname.slice(1));
    return new Response("ok");
  });
  const bot = await configureBot(
    sandbox,
    {
      projects: {
        um: { url: `${repository.svnUrl}/um`, rules: [{ into: ["trunk"], checks: ["build"], approvals: 1 }] },
      },
      users: Object.fromEntries(
        [...PEOPLE, REVIEWER].map((id) => [id, { role: "maintainer", github: id, slack: `U${id}` }]),
      ),
      github: { api_url: github.url, repos: { "example/um": "um" }, timeout_seconds: 2, poll_seconds: 2 },
      slack: { api_url: slack.url, response_hosts: [new URL(responseUrl).host] },
    },
    {
      ...GITHUB_SECRETS,
      ...SLACK_SECRETS,
      FCM_BOT_LEASE_SECONDS: String(LEASE_SECONDS),
      TMPDIR: sandbox.folder("tmp"),
    },
  );

  const logs: (() => string)[] = [];
  async function supervise(launch: () => ReturnType<typeof bot.start>) {
    const start = async () => {
      const started = await launch();
      logs.push(started.log);
      return started;
    };
    let current = await start();
    return {
      pid: () => current.subprocess.pid,
      kill: () => current.stop("SIGKILL"),
      async restart() {
        current = await start();
      },
    };
  }
  const edge = await supervise(() => bot.start("edge"));
  const check = createCheck(sandbox);
  const two = (launch: (index: number) => ReturnType<typeof bot.start>) =>
    Promise.all([0, 1].map((index) => supervise(() => launch(index))));
  const [runners, checkers] = await Promise.all([
    two(() => bot.start("runner")),
    two((index) => startChecker(sandbox, bot, "build", check.command, [], { HOLDER: String(index) })),
  ]);

  /** Reads from the API, however long the edge is away. */
  const read = (path: string, ready: (answer) => unknown = () => true) =>
    until(
      path,
      async () => {
        const answer = await bot
          .api(path)
          .then((response) => response.ok && response.json())
          .catch(() => false);
        return answer && ready(answer) && answer;
      },
      600,
    );

  /** Waits until the metrics are as wanted, however long the edge is away. */
  const metricsOnce = (what: string, ready: (metrics: Record<string, number>) => boolean) =>
    until(
      what,
      () =>
        metricsOf(bot).then(
          (now) => ready(now) && now,
          () => false as const,
        ),
      600,
    );

  /** Every job in the ledger. */
  async function jobs() {
    const records = [];
    for (let after = ""; after !== null; ) {
      const page = await read(`/api/backup?after=${encodeURIComponent(after)}`);
      records.push(...page.records);
      after = page.next;
    }
    return records.flatMap(({ job }) => job ?? []);
  }

  return {
    ...{
      repository,
      github,
      slack,
      chatReplies,
      responseUrl,
      bot,
      edge,
      runners,
      checkers,
      check,
      read,
      metricsOnce,
      jobs,
    },
    /** The times during which the trunk was frozen. */
    freezes: [] as { from: number; to: number }[],
    dice: createDice(seed),
    beforeCommit: createGate(sandbox, repository, "pre-commit"),
    afterCommit: createGate(sandbox, repository, "post-commit"),
    log: () => logs.map((log) => log()).join(""),
  };
}
export type Stage = Awaited<ReturnType<typeof setStage>>;
