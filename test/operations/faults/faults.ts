import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../../support/sandbox.ts";
import { argumentsOf, descendantsOf, signal } from "../rigs/processes.ts";
import { LEASE_SECONDS, type Stage } from "./stage.ts";

/** What a fault can have people do. Each resolves when it is over. */
export interface Provocations {
  /** Sends a command that commits, and is answered on a ticket. */
  commit(): Promise<unknown>;
  /** Takes a new branch through the queue. */
  landing(): Promise<unknown>;
  command(text: string): Promise<unknown>;
}

type Fault = (stage: Stage, provoke: Provocations) => Promise<unknown>;

const isClient = ({ name }) => name === "svn" || name === "svnmucc";

const below = (parent: { pid(): number }) => descendantsOf(parent.pid());

async function killAndRestart(victims: Stage["runners"], meanwhile = () => {}) {
  await Promise.all(victims.map((victim) => victim.kill()));
  meanwhile();
  await Promise.all(victims.map((victim) => victim.restart()));
}

async function stopSvnserve({ repository, dice }: Stage, meanwhile = () => {}) {
  // Each connection has a process of its own, which would outlive the one that listens.
  const servers = descendantsOf(process.pid).filter(({ name }) => name === "svnserve");
  for (const { pid } of servers) signal(pid, "SIGKILL");
  await repository.stopServer();
  meanwhile();
  await sleep(500 + dice.below(1500));
  await repository.startServer();
}

/** Provokes work until `reached` is true. One is enough, unless an earlier fault has made it fail. */
async function provokeUntil(reached: () => boolean, provoke: () => Promise<unknown>) {
  let idle = true;
  await until(
    "the moment to strike",
    () => {
      if (reached()) return true;
      if (idle) void provoke().then(() => (idle = true));
      idle = false;
      return false;
    },
    600,
  );
}

interface Caught {
  runner: Stage["runners"][number];
  client: number;
  job: string;
  open(): void;
}

/** Strikes while the server holds a commit in one of its hooks, so that the client has not been told how it went. */
function during(
  moment: "beforeCommit" | "afterCommit",
  strike: (stage: Stage, caught: Caught) => unknown,
  of: "commit" | "landing" = "commit",
): Fault {
  return async (stage, provoke) => {
    const gate = stage[moment];
    for (;;) {
      gate.arm(of === "landing" ? "um/trunk/" : "");
      await provokeUntil(gate.isHolding, provoke[of]);
      const job = gate.job();
      const [caught] = stage.runners.flatMap((runner) =>
        below(runner)
          .filter(({ pid }) => argumentsOf(pid).includes(`--with-revprop=fcm-bot:job=${job}`))
          .map(({ pid }) => ({ runner, client: pid, job, open: gate.open })),
      );
      if (caught) return strike(stage, caught);
      // Its client was left behind by a runner that an earlier fault killed.
      gate.open();
      await sleep(200);
    }
  };
}

/** Strikes while a checker is running its command, which ends afterwards. */
function duringCheck(
  strike: (stage: Stage, checker: Stage["checkers"][number], provoke: Provocations) => unknown,
): Fault {
  return async (stage, provoke) => {
    const { check, checkers } = stage;
    check.arm();
    await provokeUntil(check.isHolding, provoke.landing);
    await strike(stage, checkers[check.holder()], provoke);
    check.open();
  };
}

async function freezePastLease(pid: number) {
  signal(pid, "SIGSTOP");
  await sleep(LEASE_SECONDS * 1500);
  signal(pid, "SIGCONT");
}

async function commitFromOutside({ repository, dice }: Stage) {
  await repository.commit("outsider", "From a shell", "/um/trunk", { [`outside${dice.below(2 ** 30)}`]: "end\n" });
}

/** Strikes when the tracker has stored a reply, and has not yet said so. */
function afterReply(victimsOf: (stage: Stage) => Stage["runners"]): Fault {
  return async (stage, provoke) => {
    let restarted: Promise<void>;
    stage.github.onPosted(() => {
      stage.github.onPosted(() => {});
      return new Promise<void>((killed) => (restarted = killAndRestart(victimsOf(stage), killed)));
    });
    await provokeUntil(() => restarted !== undefined, provoke.commit);
    await restarted;
  };
}

function trackerAnswers(fault: "429" | "500" | "timeout"): Fault {
  return async ({ github }, provoke) => {
    let refusals = 0;
    github.setFault(({ method, path }) => {
      if (method === "POST" && path.endsWith("/comments")) refusals++;
      return fault;
    });
    await provokeUntil(() => refusals > 0, provoke.commit);
    await sleep(1000);
    github.setFault(() => undefined);
  };
}

export const FAULTS: Record<string, Fault> = {
  "kill a runner": ({ runners, dice }) => killAndRestart([runners[dice.below(2)]]),
  "kill the edge": ({ edge }) => killAndRestart([edge]),
  async "kill workerd"({ edge, read }) {
    signal((await until("workerd", () => below(edge).find(({ name }) => name === "workerd"))).pid, "SIGKILL");
    await sleep(100);
    await read("/healthz");
  },
  "kill svn": ({ runners }, provoke) =>
    provokeUntil(
      () =>
        runners
          .flatMap(below)
          .filter(isClient)
          .filter(({ pid }) => signal(pid, "SIGKILL")).length > 0,
      provoke.commit,
    ),
  "stop svnserve": (stage) => stopSvnserve(stage),
  "freeze a runner past its lease": ({ runners, dice }) => freezePastLease(runners[dice.below(2)].pid()),
  "freeze a runner mid-commit, until the other has finished its job": during(
    "beforeCommit",
    async ({ read }, { runner, job, open }) => {
      signal(runner.pid(), "SIGSTOP");
      await read(`/api/jobs/${job}?wait=5`, ({ status }) => status === "done" || status === "failed");
      open();
      signal(runner.pid(), "SIGCONT");
    },
  ),
  "kill svn just before its commit lands": during("beforeCommit", async ({ dice }, { client, open }) => {
    signal(client, "SIGKILL");
    await sleep(dice.below(300));
    open();
  }),
  "kill svn just after a commit lands": during("afterCommit", (_stage, { client, open }) => {
    signal(client, "SIGKILL");
    open();
  }),
  "kill the runner just after a commit lands": during("afterCommit", (_stage, { runner, open }) =>
    killAndRestart([runner], open),
  ),
  "kill the edge just after a commit lands": during("afterCommit", ({ edge }, { open }) =>
    killAndRestart([edge], open),
  ),
  "stop svnserve just after a commit lands": during("afterCommit", (stage, { open }) => stopSvnserve(stage, open)),
  "kill the runner just after a commit to the trunk": during(
    "afterCommit",
    (_stage, { runner, open }) => killAndRestart([runner], open),
    "landing",
  ),
  "commit from outside, while a commit to the trunk is in its hook": during(
    "beforeCommit",
    (stage, { open }) => commitFromOutside(stage).then(open),
    "landing",
  ),
  "commit from outside, during a check": duringCheck(commitFromOutside),
  "kill a checker in a run": duringCheck((_stage, checker) => killAndRestart([checker])),
  "freeze a checker in a run, past its lease": duringCheck((_stage, checker) => freezePastLease(checker.pid())),
  async "freeze the trunk during a check, and kill the edge"(stage, provoke) {
    const { edge, freezes, metricsOnce } = stage;
    let from: number;
    await duringCheck(async () => {
      await provoke.command("freeze -m Release");
      from = Date.now();
      await killAndRestart([edge]);
    })(stage, provoke);
    await metricsOnce(
      "the verdict",
      (now) => now['checks_running{check="build"}'] + now.queue_depth + now.jobs_running === 0,
    );
    freezes.push({ from, to: Date.now() });
    await provoke.command("unfreeze");
  },
  "kill both runners just after a reply is posted": afterReply(({ runners }) => runners),
  "kill the edge just after a reply is posted": afterReply(({ edge }) => [edge]),
  "the tracker answers 429": trackerAnswers("429"),
  "the tracker answers 500": trackerAnswers("500"),
  "the tracker times out": trackerAnswers("timeout"),
};
