import { afterAll, describe, expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { DAY, HOUR } from "../../src/time.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { openLedger } from "./rigs/ledger-file.ts";
import { metricsOf } from "./rigs/metrics.ts";
import { changeTo, MANIFEST, pendingChange, said, standInRunner, startBareEdge } from "./rigs/stand-in-runner.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const linesOf = (leases) => leases.map(({ request }) => request.line);
const replyTo = (place: string) => ({ to: { service: "trac", place }, audience: "everyone" });
const FAILURE = { answer: { document: [], error: { code: "svn", message: "no" } } };

describe("with leases that hold", async () => {
  const edge = await startBareEdge(sandbox);
  const { call, comment, lease, complete } = edge;
  const write = ({ lease }, path: string, pending?: object) =>
    call("beginWrite", { lease, targets: [path], intent: { change: changeTo(path), pending } });

  test("a conversation runs in order, holds up no other, and skips the rest of a comment that failed", async () => {
    await comment("first", ["a1", "a2"], { conversation: "a" });
    await comment("second", ["a3"], { conversation: "a" });
    await comment("other", ["b1"]);
    const [a1, b1, ...none] = await lease();
    expect(linesOf([a1, b1, ...none, ...(await lease())])).toEqual(["a1", "b1"]);
    await Promise.all([complete(a1, FAILURE), complete(b1)]);
    for (const expected of [
      { request: { line: "a2" }, skipped: true },
      { request: { line: "a3" }, skipped: false },
    ]) {
      const leases = await lease();
      expect(leases).toMatchObject([expected]);
      await complete(leases[0]);
    }
  });

  test("twenty deliveries of a comment at once make one job, which one of five runners gets", async () => {
    await Promise.all(Array.from({ length: 20 }, () => comment("again", ["once"])));
    const leases = (await Promise.all(Array.from({ length: 5 }, () => lease()))).flat();
    expect(linesOf(leases)).toEqual(["once"]);
    expect([await complete(leases[0]), await complete(leases[0], FAILURE)]).toEqual(["stored", "lapsed"]);
    expect(await edge.job(leases[0].id)).toMatchObject({ status: "done" });
    expect(await lease()).toEqual([]);
  });

  test("a lock covers the paths above and below it, until its job ends", async () => {
    for (const key of ["holder", "waiter"]) await comment(key, [key]);
    const [holder, waiter] = await lease();
    expect(await write(holder, "/um/trunk")).toBe("locked");
    for (const path of ["/um/trunk", "/um/trunk/src", "/um"]) expect(await write(waiter, path)).toBe("busy");
    expect(await write(waiter, "/um/trunk2")).toBe("locked");
    await complete(holder);
    expect(await write(waiter, "/um/trunk")).toBe("locked");
    await complete(waiter);
  });

  test("once one job is committing a change, no other can confirm, amend or drop it", async () => {
    for (const key of ["preview", "confirm", "rival"]) await comment(key, [key]);
    const [preview, confirm, rival] = await lease();
    await complete(preview, { putPending: pendingChange("p1", "preview") });
    const pending = { id: "p1", conversation: "preview", job: preview.id };
    expect(await write(confirm, "/um/x", pending)).toBe("locked");
    expect(await write(rival, "/um/x", pending)).toBe("superseded");
    expect(await complete(rival, { dropPending: "p1" })).toBe("superseded");
    expect(await complete(confirm, { dropPending: "p1" })).toBe("stored");
    expect(await write(rival, "/um/x", pending)).toBe("superseded");
    await complete(rival);
  });

  test("a runner that stops hands back a lease that it never heard of, and no try is used up", async () => {
    await comment("unheard", ["unheard"]);
    const leaving = standInRunner(edge.url, "leaving");
    await leaving.lease();
    await leaving.call("deregister");
    const leases = await lease();
    expect(leases).toMatchObject([{ request: { line: "unheard" }, tries: 1 }]);
    await complete(leases[0]);
  });

  test("a runner that hangs up while it waits takes no work with it", async () => {
    const waiting = call("leaseJobs", { most: 1, waitSeconds: 30 }, AbortSignal.timeout(500));
    await expect(waiting).rejects.toThrow("aborted");
    await comment("after", ["after"]);
    const leases = await lease();
    expect(linesOf(leases)).toEqual(["after"]);
    await complete(leases[0]);
  });

  test("replies to one place go in order, and one that must wait holds up no other place", async () => {
    await comment("replies", ["x"]);
    const [job] = await lease();
    await complete(job, { answer: { document: said("hi") }, replies: ["t#1", "t#1", "t#2"].map(replyTo) });
    const take = () => call("leaseReplies", { most: 10, waitSeconds: 0 });
    const [first] = await call("leaseReplies", { most: 1, waitSeconds: 0 });
    const [other, ...none] = await take();
    expect([first.id, other.id, none]).toEqual([`${job.id}.0`, `${job.id}.2`, []]);
    await call("settleReply", { lease: first.lease, verdict: "retry" });
    await call("settleReply", { lease: other.lease, verdict: "retry", retryAfterSeconds: 3600 });
    const [retried, ...others] = await edge.awaitLeases("leaseReplies");
    expect([retried, others]).toMatchObject([{ id: first.id, tries: 2, document: said("hi") }, []]);
    await call("settleReply", { lease: retried.lease, verdict: "posted" });
    expect(await take()).toMatchObject([{ id: `${job.id}.1` }]);
    expect(await metricsOf(edge)).toMatchObject({ replies_waiting: 2, 'reply_tries_total{verdict="retry"}': 2 });
  });

  test("a runner that the ledger does not know is told to register", async () => {
    expect(await call("heartbeat", { leases: [] })).toMatchObject({ registered: false });
    await call("register", { manifest: MANIFEST });
    expect(await call("heartbeat", { leases: ["gone"] })).toEqual({ registered: true, lapsed: ["gone"] });
  });
});

describe("with leases that lapse", async () => {
  const edge = await startBareEdge(sandbox, 2);
  const { call, comment, lease, complete } = edge;

  test("the next runner is given the write that was begun, and the first can store nothing", async () => {
    await comment("frozen", ["x"]);
    const [first] = await lease();
    const write = { lease: first.lease, targets: ["/um/x"], intent: { change: changeTo("/um/x") } };
    expect(await call("beginWrite", write)).toBe("locked");
    const [second] = await edge.awaitLeases("leaseJobs");
    expect(await complete(second, FAILURE)).toBe("stored");
    expect(second).toMatchObject({ id: first.id, tries: 2, intent: write.intent });
    expect([await call("beginWrite", write), await complete(first)]).toEqual(["lapsed", "lapsed"]);
    expect(await edge.job(first.id)).toMatchObject({ status: "failed" });
  });

  test("a write that keeps losing its runner gets one more lease to find its commit, and then fails", async () => {
    await comment("poison", ["x"], { replyTo: [{ service: "trac", place: "t#1" }] });
    const [{ id, lease: held }] = await lease();
    await call("beginWrite", { lease: held, targets: ["/um/x"], intent: { change: changeTo("/um/x") } });
    for (let tries = 2; tries <= limits.triesPerJob + 1; tries++)
      expect(await edge.awaitLeases("leaseJobs")).toMatchObject([{ tries }]);
    expect(await edge.awaitLeases("leaseReplies")).toMatchObject([{ job: id, failed: true }]);
    expect((await edge.job(id)).text).toMatch(new RegExp(`given up after 5 tries.*fcm-bot:job = ${id}`));
  });
});

test("a lease that ran out while the edge was down is still its runner's", async () => {
  const edge = await startBareEdge(sandbox);
  await edge.comment("outage", ["x"]);
  const [job] = await edge.lease();
  await edge.process.stop();
  {
    using ledger = openLedger(edge);
    ledger.exec("UPDATE jobs SET lease_until = 0");
  }
  await edge.start("edge");
  expect([await edge.lease(), await edge.complete(job)]).toEqual([[], "stored"]);
});

test("old jobs and expired changes are pruned, but their keys and the totals are kept", async () => {
  const edge = await startBareEdge(sandbox);
  const keys = ["old", "unposted", "recent", "view"];
  for (const key of keys) await edge.comment(key, [key], key === "view" ? { conversation: null } : {});
  const [old, unposted, recent, view] = await edge.lease();
  await edge.complete(old, { putPending: { ...pendingChange("p1", "old"), expiresAt: Date.now() - 8 * DAY } });
  await edge.complete(unposted, { replies: [replyTo("t#1")] });
  await edge.complete(recent, { putPending: pendingChange("p2", "recent") });
  await edge.complete(view);
  await edge.process.stop();
  {
    using ledger = openLedger(edge);
    ledger.exec(`UPDATE jobs SET ended_at = ended_at - CASE line WHEN 'view' THEN ${2 * HOUR}
      WHEN 'recent' THEN ${(limits.jobDays - 1) * DAY} ELSE ${(limits.jobDays + 1) * DAY} END`);
  }
  const restarted = await edge.start("edge");
  await until("the pruning", async () => (await edge.job(old.id)).error);
  const statuses = await Promise.all([unposted, recent, view].map(async ({ id }) => (await edge.job(id)).status));
  expect(statuses).toEqual(["done", "done", undefined]);
  await edge.comment("old", ["old"]);
  expect(await metricsOf(edge)).toMatchObject({ queue_depth: 0, jobs_total: 4 });

  await restarted.stop();
  using ledger = openLedger(edge);
  const left = ledger.rows("SELECT name FROM blobs").map(({ name }) => name);
  expect(left.filter((name) => /^(answer|pending|request):/.test(name)).sort()).toEqual(
    [`answer:${unposted.id}`, `answer:${recent.id}`, "pending:p2"].sort(),
  );
});

test("an older ledger is upgraded with its jobs, and a newer one is refused and left alone", async () => {
  const edge = await startBareEdge(sandbox);
  await edge.comment("waiting", ["survives"]);
  await edge.process.stop();
  {
    using ledger = openLedger(edge);
    const first = "blobs submissions jobs locks pending replies runners credentials migrations".split(" ");
    for (const { name } of ledger.rows("SELECT name FROM sqlite_master WHERE type = 'table'")) {
      if (!first.includes(name) && !/^(sqlite)?_/.test(name)) ledger.exec(`DROP TABLE ${name}`);
    }
    ledger.exec(`DELETE FROM migrations WHERE version > 1;
      INSERT INTO pending VALUES ('p1', 'waiting', ${Date.now() + DAY}, NULL);
      INSERT INTO blobs VALUES ('pending:p1', 0, '{"form": "older"}'), ('manifest', 0, '{"form": "older"}')`);
  }
  const upgraded = await edge.start("edge");
  const leases = await edge.lease();
  expect([linesOf(leases), await edge.complete(leases[0])]).toEqual([["survives"], "stored"]);
  await upgraded.stop();
  {
    using ledger = openLedger(edge);
    ledger.exec("INSERT INTO migrations SELECT max(version) + 1 FROM migrations");
  }
  await expect(edge.start("edge")).rejects.toThrow("newer than this fcm-bot. Upgrade fcm-bot.");
  using ledger = openLedger(edge);
  expect(ledger.rows("SELECT line, status FROM jobs")).toEqual([{ line: "survives", status: "done" }]);
});
