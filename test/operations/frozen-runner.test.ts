import { afterAll, afterEach, expect, onTestFinished, test, vi } from "vitest";
import { EdgeClient } from "../../runner/edge/edge-client.ts";
import { LeaseLapsed, Leases } from "../../runner/edge/leases.ts";
import { createLog } from "../../runner/log.ts";
import { fenceWrites } from "../../runner/loop/fence-writes.ts";
import { runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { serveFake } from "../fakes/fake-server.ts";
import { createSandbox } from "../support/sandbox.ts";

// The fault test freezes real runners, but seldom at these two moments. Here the clock jumps at just the right one.
const sandbox = createSandbox();
afterAll(sandbox.close);
afterEach(() => vi.useRealTimers());

const freeze = () => vi.setSystemTime(Date.now() + 60_000);

test("a runner that was frozen while its lease was being confirmed asks again", async () => {
  const answers = [[], ["mine"]];
  const url = await serveFake(sandbox, () => {
    if (answers.length === 2) freeze();
    return Response.json({ lapsed: answers.shift(), registered: true });
  });
  const edge = new EdgeClient("runner", runnerCalls, url, "token", createLog("silent", String));
  onTestFinished(() => edge.close());
  await expect(new Leases(edge, "runner", 15).withLease("mine", (heldLease) => heldLease.assertHeld())).rejects.toThrow(
    LeaseLapsed,
  );
});

test("a runner that was frozen while it connected sends no write, except to the edge", async () => {
  const received: string[] = [];
  const serve = (name: string) => serveFake(sandbox, ({ method }) => Response.json(received.push(`${method} ${name}`)));
  const [tracker, edge] = await Promise.all([serve("tracker"), serve("edge")]);
  const deadline = Date.now() + 30_000;
  onTestFinished(fenceWrites(() => deadline, edge));
  const post = (url: string) => fetch(url, { method: "POST", body: "reply" });

  await post(tracker);
  const late = post(tracker);
  freeze();
  await expect(late).rejects.toMatchObject({ cause: { message: expect.stringContaining("nothing was sent") } });
  await fetch(tracker);
  await post(edge);
  expect(received).toEqual(["POST tracker", "GET tracker", "POST edge"]);
});
