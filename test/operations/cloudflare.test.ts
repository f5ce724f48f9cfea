import { readFileSync } from "node:fs";
import { Miniflare, NoOpLog } from "miniflare";
import { expect, onTestFinished, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { DAY } from "../../src/time.ts";

/**
 * workerd has no jurisdictions and never loses a call. This wraps the real worker's binding, to add both as Cloudflare
 * documents them. A request's `x-rig` header gives its variables, and the faults that strike its calls in turn.
 */
const RIG = `
  import worker from "./worker.js";
  export { Ledger } from "./worker.js";
  export default {
    async fetch(request, env, context) {
      const { variables, faults = [], tickAt } = JSON.parse(request.headers.get("x-rig"));
      const calls = [];
      const namespace = (jurisdiction) => ({
        jurisdiction: namespace,
        getByName(name, options) {
          const stub = env.LEDGER.getByName([jurisdiction, name].join(""), options);
          let broken;
          return new Proxy({}, { get: (_, method) => method === "then" ? undefined : async (...args) => {
            if (broken) throw broken;
            calls.push({ method, jurisdiction, ...options });
            const result = await stub[method](...args);
            if (faults.length === 0) return result;
            throw (broken = Object.assign(new Error("Network connection lost."), faults.shift()));
          } });
        },
      });
      const tokens = { FCM_BOT_API_TOKEN: "token", FCM_BOT_RUNNER_TOKEN: "token" };
      const rigged = { ...tokens, ...variables, LEDGER: namespace() };
      if (tickAt) await worker.scheduled({ scheduledTime: tickAt }, rigged);
      const response = await worker.fetch(request, rigged, context);
      return Response.json({ status: response.status, text: await response.text(), calls });
    },
  };`;

function startEdge(variables: Record<string, string> = {}) {
  const modules = {
    "rig.js": { type: "esm", contents: RIG },
    "worker.js": { type: "esm", contents: readFileSync("dist/worker.js", "utf8") },
  };
  const config = {
    name: "edge",
    compatibilityDate: "2026-12-01",
    manifest: { mainModule: "rig.js", modulesRoot: "/", modules },
    env: {
      ...Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, { type: "text", value }])),
      LEDGER: { type: "durable-object", worker: "edge", exportName: "Ledger" },
    },
    exports: { Ledger: { type: "durable-object", storage: "sqlite" } },
  };
  const miniflare = new Miniflare({
    cf: false,
    enableDevRegistry: false,
    telemetry: { enabled: false },
    log: new NoOpLog(),
    handleStructuredLogs: () => undefined,
    workers: [{ config }],
  });
  onTestFinished(() => miniflare.dispose());
  async function send(path: string, body?: object | string, rig: object = {}) {
    const response = await miniflare.dispatchFetch(`http://localhost${path}`, {
      method: body ? "POST" : "GET",
      headers: { authorization: "Bearer token", "x-rig": JSON.stringify(rig) },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    return response.json();
  }
  const json = async (...args: Parameters<typeof send>) => JSON.parse((await send(...args)).text);
  return {
    send,
    json,
    command: (rig?: object) => send("/api/commands?wait=0", { text: "whoami", user: "alice" }, rig),
    async metric(name: string, rig?: object) {
      const { text } = await send("/metrics", undefined, rig);
      return Number(new RegExp(`^fcm_bot_${name} (.*)$`, "m").exec(text)?.[1]);
    },
    lease: (name: string, waitSeconds = 0) => json(`/runner/${name}`, { runner: "r", most: 10, waitSeconds }),
    complete: ({ lease }, completion: object) =>
      json("/runner/completeJob", {
        lease,
        completion: { answer: { document: [] }, projects: [], replies: [], ...completion },
      }),
  };
}

const LOST = { retryable: true };
const methodsOf = ({ calls }) => calls.map(({ method }) => method);

test("a call whose answer is lost is made again on a new stub, and stores one job", async () => {
  const edge = startEdge();
  const answer = await edge.command({ faults: [LOST, LOST] });
  expect([answer.status, methodsOf(answer)]).toEqual([202, ["accept", "accept", "accept", "waitForJob"]]);
  expect(await edge.metric("queue_depth")).toBe(1);
});

test("a call is not repeated for ever, when overloaded, after the ledger's own error, or if that is unsafe", async () => {
  const edge = startEdge();
  for (const [faults, status, calls] of [
    [[LOST, LOST, LOST, LOST], 503, 3],
    [[{ ...LOST, overloaded: true }], 503, 1],
    [[{ remote: true }], 500, 1],
  ]) {
    const answer = await edge.command({ faults });
    expect([answer.status, answer.calls.length]).toEqual([status, calls]);
  }
  const poll = await edge.send("/runner/leaseJobs", { runner: "r", most: 1, waitSeconds: 0 }, { faults: [LOST] });
  expect([poll.status, methodsOf(poll)]).toEqual([503, ["leaseJobs"]]);
});

test("a ledger in use stays reachable under a hint or a jurisdiction, until it is moved with a backup", async () => {
  const edge = startEdge();
  const job = `/api/jobs/${JSON.parse((await edge.command()).text).id}?wait=0`;
  const hinted = await edge.send(job, undefined, { variables: { FCM_BOT_LEDGER_LOCATION: " WEUR\n" } });
  expect(hinted).toMatchObject({ status: 200, calls: [{ locationHint: "weur" }] });

  const restricted = { variables: { FCM_BOT_LEDGER_JURISDICTION: "eu" } };
  expect(await edge.send(job, undefined, restricted)).toMatchObject({ status: 200 });
  expect(await edge.metric("ledger_outside_jurisdiction", restricted)).toBe(1);

  const backup = await edge.json("/api/backup", undefined, restricted);
  const moved = { variables: { ...restricted.variables, FCM_BOT_LEDGER_MOVED: true } };
  expect(await edge.send(job, undefined, moved)).toMatchObject({ status: 404 });
  await edge.send("/api/backup", backup, moved);
  expect(await edge.send(job, undefined, moved)).toMatchObject({ status: 200, calls: [{ jurisdiction: "eu" }] });
  expect(await edge.metric("ledger_outside_jurisdiction", moved)).toBe(0);
});

test("a new ledger is made in its jurisdiction, and none is made in a misspelt one", async () => {
  const edge = startEdge();
  const misspelt = await edge.command({ variables: { FCM_BOT_LEDGER_JURISDICTION: "europe" } });
  expect(misspelt).toMatchObject({ status: 503, text: expect.stringContaining("one of eu, us"), calls: [] });
  const restricted = { variables: { FCM_BOT_LEDGER_JURISDICTION: "eu" } };
  await edge.command(restricted);
  expect([await edge.metric("queue_depth", restricted), await edge.metric("queue_depth")]).toEqual([1, 0]);
});

test("a full ledger ends the work in hand, refuses more, and takes more once old jobs are pruned", async () => {
  const edge = startEdge({ FCM_BOT_LEDGER_MEGABYTES: "1", FCM_BOT_JOB_DAYS: "10" });
  await edge.command();
  await edge.command();
  for (const text of ["x".repeat(1_000_000), "in hand"]) {
    const [job] = await edge.lease("leaseJobs");
    expect(await edge.complete(job, { answer: { document: [{ kind: "code", text }] } })).toBe("stored");
  }
  expect(await edge.metric("ledger_limit_bytes")).toBe(1_000_000);
  expect(await edge.metric("ledger_bytes", { tickAt: Date.now() + 9 * DAY })).toBeGreaterThan(1_000_000);
  expect(JSON.parse((await edge.command()).text).error).toMatchObject({
    code: "limit",
    message: expect.stringContaining("ledger is at its limit of 1 MB"),
  });
  expect(await edge.metric("ledger_bytes", { tickAt: Date.now() + 11 * DAY })).toBeLessThan(500_000);
  expect(await edge.command()).toMatchObject({ status: 202 });
});

test("a full ledger answers a ticket once, and does not disown a comment that it took before", async () => {
  const edge = startEdge({ FCM_BOT_LEDGER_MEGABYTES: "1" });
  const comment = (key: string) => ({
    key,
    sender: { service: "trac", name: "alice" },
    conversation: "trac:um#1",
    replyTo: [{ service: "trac", place: "um#1" }],
    commands: [{ line: "whoami" }],
  });
  await edge.send("/runner/submit", { submissions: [comment("early")] });
  const [job] = await edge.lease("leaseJobs");
  await edge.complete(job, { answer: { document: [{ kind: "code", text: "x".repeat(1_000_000) }] } });

  const submissions = ["early", "late", "late"].map(comment);
  expect(await edge.send("/runner/submit", { submissions })).toMatchObject({ status: 200 });
  const replies = await edge.lease("leaseReplies");
  expect(replies.map((reply) => JSON.stringify(reply))).toEqual([expect.stringContaining("at its limit of 1 MB")]);
  expect(await edge.metric("ledger_bytes")).toBeGreaterThan(1_000_000);
  expect(await edge.lease("leaseJobs")).toEqual([]);
});

test("a refusal in chat is still shown when the ledger's first answer is lost", async () => {
  const form = { token: "t", user_id: "u", channel_id: "c", text: "x".repeat(limits.commandCharacters + 1) };
  const rig = { variables: { MATTERMOST_COMMAND_TOKEN: "t" }, faults: [LOST] };
  const { text } = await startEdge().json("/webhooks/mattermost", String(new URLSearchParams(form)), rig);
  expect(text).toMatch(/^Nothing was run\. The command is over the limit/);
});

test("a runner's call or a restore that is too large for memory is refused", async () => {
  const edge = startEdge();
  const body = { records: [], padding: "x".repeat(limits.ledgerCallBytes) };
  for (const path of ["/api/backup", "/runner/submit"]) {
    expect(await edge.send(path, body)).toMatchObject({ status: 413, text: expect.stringContaining("32 MiB") });
  }
});

test("a reply that keeps failing steps aside for later ones, which keep their order, and is still tried", async () => {
  const edge = startEdge();
  await edge.command();
  const [job] = await edge.lease("leaseJobs");
  const reply = { to: { service: "trac", place: "t#1" }, audience: "everyone" };
  await edge.complete(job, { replies: [reply, reply, reply] });

  const tried: string[] = [];
  while (tried.length < 6) {
    for (const { id, tries, lease } of await edge.lease("leaseReplies", 30)) {
      tried.push(`${id.slice(-1)} try ${tries}`);
      if (tries <= limits.triesInOrder && id.endsWith("0")) expect(await edge.lease("leaseReplies")).toEqual([]);
      const fails = id.endsWith("0") && tries <= limits.triesInOrder;
      await edge.send("/runner/settleReply", { lease, verdict: fails ? "retry" : "posted" });
    }
  }
  expect(tried).toEqual(["0 try 1", "0 try 2", "0 try 3", "1 try 1", "2 try 1", "0 try 4"]);
  expect(await edge.metric("replies_waiting")).toBe(0);
});
