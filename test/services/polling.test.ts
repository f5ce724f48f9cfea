import { afterAll, afterEach, expect, test, vi } from "vitest";
import { secondsAfterFailure } from "../../runner/loop/pollers.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/time.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { startBareEdge } from "../operations/rigs/stand-in-runner.ts";
import { createSandbox } from "../support/sandbox.ts";
import { adapterFor } from "./adapter.ts";
import { polledByHand } from "./polled-by-hand.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);
afterEach(() => void vi.useRealTimers());
const edge = await startBareEdge(sandbox);
const wait = (milliseconds: number) => vi.setSystemTime(Date.now() + milliseconds);
const IDLE = { trac: 1, edge: [], lines: [] };
let sites = 0;

/** A Trac, and a way to start a runner that has polled it once. */
async function newSite(clockAhead = 0) {
  const [trac, name] = [await startFakeTrac(sandbox), `site${++sites}`];
  trac.site.clockAhead = clockAhead;
  async function start() {
    const runner = polledByHand(sandbox, edge.url, adapterFor("trac", { [name]: { url: trac.url } }, TRAC_SECRETS));
    async function poll(failing?: string) {
      const before = trac.calls.length;
      return { ...(await runner.poll(failing)), trac: trac.calls.length - before };
    }
    const first = await poll();
    wait(2 * SECOND);
    return { poll, first, leave: runner.leave };
  }
  return { trac, start };
}

test("Trac and Redmine are polled each second unless the configuration says otherwise, and less after a failure", () => {
  for (const name of ["trac", "redmine"]) {
    const sites = { usual: { url: "http://127.0.0.1/a" }, slow: { url: "http://127.0.0.1/b", poll_seconds: 30 } };
    expect(adapterFor(name, sites, {}).service.pollers.map(({ seconds }) => seconds)).toEqual([1, 30]);
  }
  expect([0.5, 1, 5, 60].map(secondsAfterFailure)).toEqual([5, 10, 10, 60]);
});

test.each([0, -HOUR, HOUR])(
  "an idle poll costs Trac one request and the edge none, even just after a comment, with its clock %i ms ahead",
  async (clockAhead) => {
    const { trac, start } = await newSite(clockAhead);
    const { poll } = await start();
    expect(await poll()).toEqual(IDLE);
    trac.comment(1, "alice", "/fcm status");
    trac.comment(2, "bob", "Agreed.");
    expect(await poll()).toEqual({ trac: 3, edge: ["readCursor", "submit", "writeCursor"], lines: ["status"] });
    for (const pause of [0, SECOND, MINUTE, SECOND, DAY]) {
      wait(pause);
      expect(await poll()).toEqual(IDLE);
    }
    trac.comment(1, "alice", "/fcm whoami");
    expect((await poll()).lines).toEqual(["whoami"]);
  },
);

test("comments in one second, and one that is saved long after its stamp, are each handed in once", async () => {
  const { trac, start } = await newSite();
  const { poll } = await start();
  wait(HOUR);
  const second = Math.floor(Date.now() / SECOND) * SECOND;
  for (const [line, time] of Object.entries({ first: second, second: second + 1, slow: second - 50 * SECOND })) {
    trac.comment(1, "alice", `/fcm ${line}`, time);
    expect((await poll()).lines).toEqual([line]);
    expect(await poll()).toEqual(IDLE);
  }
});

test("a change to any of more tickets than one request holds is noticed", async () => {
  const { trac, start } = await newSite();
  const { poll } = await start();
  for (let number = 1; number <= 150; number++) trac.setTicket(number);
  await poll();
  for (const number of [1, 99, 100, 150]) trac.comment(number, "alice", `/fcm on ${number}`);
  expect((await poll()).lines).toEqual(["on 1", "on 99", "on 100", "on 150"]);
});

test.each(["readCursor", "submit"])("a comment is handed in by the next poll if %s fails", async (call) => {
  const { trac, start } = await newSite();
  const { poll } = await start();
  trac.comment(1, "alice", "/fcm status");
  await expect(poll(call)).rejects.toThrow("The edge is down.");
  wait(HOUR);
  expect((await poll()).lines).toEqual(["status"]);
  expect((await poll()).lines).toEqual([]);
});

test("after a quiet day and a crash, a runner hands in only what was written while it was down", async () => {
  const { trac, start } = await newSite();
  const { poll } = await start();
  trac.comment(1, "alice", "/fcm before");
  await poll();
  wait(DAY);
  await poll();
  trac.comment(1, "alice", "/fcm meanwhile");
  wait(HOUR);
  expect((await start()).first.lines).toEqual(["meanwhile"]);
});

test("a second runner hands in nothing that the first has, and never moves its place back", async () => {
  const { trac, start } = await newSite();
  const [one, other, deaf] = [await start(), await start(), await start()];
  wait(HOUR);
  trac.comment(1, "alice", "/fcm first");
  expect([(await one.poll()).lines, (await other.poll()).lines]).toEqual([["first"], []]);
  trac.comment(1, "alice", "/fcm second");
  expect([(await other.poll()).lines, (await one.poll()).lines]).toEqual([["second"], []]);
  expect([await one.poll(), await other.poll()]).toEqual([IDLE, IDLE]);
  await deaf.leave();
  expect((await start()).first.lines).toEqual([]);
});

test("a ticket that new settings bring into view runs no command from the quiet time before them", async () => {
  const { trac, start } = await newSite();
  const { poll, leave } = await start();
  wait(DAY);
  await poll();
  await leave();
  trac.comment(1, "alice", "/fcm old", Date.now() - HOUR);
  trac.comment(1, "alice", "/fcm new");
  expect((await start()).first.lines).toEqual(["new"]);
});
