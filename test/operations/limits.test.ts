import { readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { describeBytes, limits } from "../../src/limits.ts";
import { createSandbox } from "../support/sandbox.ts";
import { openLedger } from "./rigs/ledger-file.ts";
import { metricsOf } from "./rigs/metrics.ts";
import { changeTo, MANIFEST, pendingChange, said, startBareEdge } from "./rigs/stand-in-runner.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

// No runner is alive here, so each refusal is the edge's own.
const edge = await startBareEdge(sandbox);
const send = async (text: string, bot = edge) => (await bot.api("/api/commands", { user: "alice", text })).json();
const refusal = (words: string) => ({ error: { code: "limit", message: expect.stringContaining(words) } });
const many = (length: number) => Array.from({ length }, () => "status");
const from = (name: string) => ({ sender: { service: "trac", name }, replyTo: [{ service: "trac", place: "t#1" }] });

/** The text of the reply that is waiting, if one is. */
async function nextReply() {
  const [reply] = await edge.call("leaseReplies", { most: 1, waitSeconds: 0 });
  if (reply) await edge.call("settleReply", { lease: reply.lease, verdict: "posted" });
  return reply && (await edge.job(reply.job)).text;
}

test.each(["/api/commands", "/webhooks/github", "/webhooks/slack"])("%s refuses too large a body", async (path) => {
  const body = "x".repeat(limits.requestBytes + 1);
  for (const sent of [{ body }, { body: new Blob([body]).stream(), duplex: "half" }]) {
    const response = await fetch(edge.url + path, { method: "POST", ...sent });
    expect([response.status, await response.json()]).toEqual([413, refusal("limit of 4 MiB")]);
  }
});

test("a command and a patch are taken up to their limits, and no further", async () => {
  const patch = (bytes: number) => `commit -m x\n\`\`\`\n${"é".repeat(bytes / 2 - 1)}x\n\`\`\``;
  expect(await send("x".repeat(limits.commandCharacters))).toMatchObject({ status: "queued" });
  expect(await send("x".repeat(limits.commandCharacters + 1))).toMatchObject(refusal("limit of 8000 characters"));
  expect(await send(patch(limits.attachmentBytes))).toMatchObject({ status: "queued" });
  expect(await send(patch(limits.attachmentBytes + 2))).toMatchObject(refusal("limit of 2 MiB"));
});

test("a comment with too many commands runs none of them, and gets one reply", async () => {
  const { queue_depth } = await metricsOf(edge);
  for (const _delivery of [1, 2]) await edge.comment("long", many(limits.commandsPerComment + 1), from("carol"));
  expect([await nextReply(), await nextReply()]).toEqual([expect.stringContaining("the limit is 20"), undefined]);
  expect(await metricsOf(edge)).toMatchObject({ queue_depth });
});

test("a person's allowance covers all their accounts, and neither other people nor the API", async () => {
  const bob = { id: "bob", role: "developer", projectRoles: {}, accounts: ["trac:bob", "trac:robert"] };
  await edge.call("register", { manifest: { ...MANIFEST, people: [bob] } });
  for (let sent = 0; sent < limits.commandsPerMinute; sent += 20) await edge.comment(`b${sent}`, many(20), from("bob"));
  await edge.comment("someone else", ["status"], from("dave"));
  expect(await nextReply()).toBeUndefined();
  await edge.comment("one more", ["status"], from("robert"));
  expect(await nextReply()).toContain("limit of 100 commands a minute");

  const api = { sender: { service: "api", name: "bob" }, replyTo: from("bob").replyTo };
  for (let sent = 0; sent <= limits.commandsPerMinute; sent += 20) await edge.comment(`a${sent}`, many(20), api);
  expect(await nextReply()).toBeUndefined();
});

test("a full queue refuses more, until a runner takes some", async () => {
  const full = await startBareEdge(sandbox);
  const submissions = Array.from({ length: limits.queueDepth / 20 }, (_, index) => ({
    key: `k${index}`,
    sender: { service: "api", name: "alice" },
    conversation: `c${index}`,
    replyTo: [],
    commands: many(20).map((line) => ({ line })),
  }));
  await full.call("submit", { submissions });
  expect(await send("status", full)).toMatchObject(refusal("limit of 5000 commands"));
  await full.lease();
  expect(await send("status", full)).toMatchObject({ status: "queued" });
});

test("the largest answers and changes fit Cloudflare's rows and messages", async () => {
  const large = await startBareEdge(sandbox);
  // One such character makes the whole string take two bytes for each, and the pairs straddle the rows' ends.
  const text = `${"😀".repeat(300_000)}.${"😀".repeat(300_000)}`.padEnd(limits.outcomeBytes - 1000, "x");
  for (const name of ["a", "b"]) {
    await large.comment(name, ["preview"]);
    const putPending = pendingChange(name, name, { ...changeTo("/um/x"), message: text });
    await large.complete((await large.lease())[0], { putPending });
  }
  for (const name of ["a", "b"]) await large.comment(`${name}2`, ["confirm"], { conversation: name });
  // Together they are too much for one message, so they come one at a time.
  const leases = await large.lease();
  expect(leases.map(({ pending }) => pending.change.message === text)).toEqual([true]);
  await large.complete(leases[0], { answer: { document: said(text) } });
  expect((await large.job(leases[0].id)).text === text).toBe(true);
  await large.process.stop();
  using ledger = openLedger(large);
  expect(ledger.rows("SELECT max(length(CAST(text AS BLOB))) AS bytes FROM blobs")[0].bytes).toBeLessThan(2_000_000);
});

test("docs/limits.md states every limit", () => {
  const page = readFileSync("docs/limits.md", "utf8");
  for (const [name, value] of Object.entries(limits)) {
    const stated = name.endsWith("Bytes") ? describeBytes(value) : value.toLocaleString("en");
    expect(page).toMatch(new RegExp(`\\| ${stated}\\b[^|]*\\|.*\`${name}\``));
  }
});
