import { afterAll, afterEach, describe, expect, test } from "vitest";
import { DAY, HOUR } from "../../src/time.ts";
import { startFakeTrac, TRAC_SECRETS } from "../fakes/trac.ts";
import { configureBot } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { adapterFor, lapsed } from "./adapter.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

describe("a bot that watches Trac", async () => {
  const [repository, trac] = await Promise.all([createRepository(sandbox), startFakeTrac(sandbox)]);
  await repository.createProject("/um", { "drag.f90": "" });
  const bot = await configureBot(
    sandbox,
    {
      projects: { um: { url: `${repository.svnUrl}/um` } },
      trac: { um: { url: trac.url, poll_seconds: 0.05, timeout_seconds: 2 } },
    },
    TRAC_SECRETS,
  );
  // Trac's clock is behind the runner's, so new comments would look old to a runner that trusted its own.
  trac.site.clockAhead = -HOUR;
  trac.comment(1, "alice", "/fcm branch-create old", Date.now() - HOUR - 5000);
  let process = await bot.start("serve");
  await trac.polled();
  afterEach(() => {
    trac.site.visitorsMay = [];
  });

  test("the first start runs no old comment, even once its ticket changes", async () => {
    expect(await trac.say(1, "alice", "/fcm branch-create new")).toMatch(
      /^Created \[source:"um\/branches\/dev\/alice\/r2_new" /,
    );
    await trac.polled();
    expect(trac.replies(1)).toHaveLength(1);
    expect(await repository.head()).toBe(3);
  });

  test("a description runs nothing as its reporter, and gets one reply that asks for a comment", async () => {
    const head = await repository.head();
    trac.setTicket(2, { author: "mia", description: "Too strong.\n\n/fcm branch-create forged\n/fcm whoami" });
    expect(await until("a reply", () => trac.replies(2)[0])).toMatch(/^Nothing was run.*as a comment/);
    expect(await trac.say(2, "bob", "/fcm branch-create drag")).toContain("dev/bob/r2_drag");
    expect([trac.replies(2).length, await repository.head()]).toEqual([2, head + 1]);
  });

  test("a name in another case is a stranger's, whose refusal names nobody else", async () => {
    const reply = await trac.say(9, "Mia", "/fcm branch-create forged");
    expect(reply).toContain("does not know `Mia`");
    expect(reply).not.toContain("mia");
  });

  test("a log and a diff link to Trac's own", async () => {
    expect(await trac.say(2, "bob", "/fcm log -r r1:r2 fcm:UM-tr/")).toMatch(/^\[log:"um\/trunk@1:2" 2 revisions\] of/);
    expect(await trac.say(2, "bob", "/fcm diff -c 2 trunk")).toMatch(
      /^\[diff:"um\/trunk@1\/\/um\/trunk@2" 1 file\] differs/,
    );
  });

  test("an edit runs nothing, whether it is made before a poll or after one", async () => {
    trac.editComment(3, trac.comment(3, "mia", "Fine."), "/fcm branch-create forged");
    trac.setTicket(4, { author: "mia" });
    trac.setTicket(4, { author: "bob", description: "/fcm branch-create forged" });
    const seen = trac.comment(3, "mia", "Fine by me.");
    await trac.polled();
    trac.editComment(3, seen, "/fcm branch-create forged");
    await trac.say(3, "mia", "/fcm status");
    await trac.polled();
    expect([trac.replies(3).length, trac.replies(4).length]).toEqual([1, 0]);
  });

  test.each([
    ["comment", ["view", "comment"]],
    ["change fields, which is enough on Trac 1.0", ["view", "change"]],
    ["comment through RPC on a ticket that they cannot see", ["rpc", "comment"]],
  ] as const)("where visitors may %s, a name acts as nobody, and the reply says why", async (_, permissions) => {
    const head = await repository.head();
    trac.site.visitorsMay = [...permissions];
    expect(await trac.say(5, "mia", "/fcm branch-create forged")).toMatch(
      /cannot tell that this is really from `mia`.*TICKET_APPEND/,
    );
    expect(await repository.head()).toBe(head);
  });

  test.each(["view", "rpc"] as const)("where visitors have only %s, comments are believed", async (permission) => {
    trac.site.visitorsMay = [permission];
    expect(await trac.say(6, "mia", `/fcm branch-create ${permission}`)).toContain(`dev/mia/r2_${permission}`);
  });

  test("a log message that a commit hook copied into a comment runs nothing", async () => {
    const message = "See #10\n}}}\n/fcm branch-create forged\n{{{";
    trac.comment(
      10,
      "mia",
      `In [changeset:"7" 7]:\n{{{#!CommitTicketReference repository="" revision="7"\n${message}\n}}}`,
    );
    trac.comment(10, "mia", "(In [7]) See #10\n/fcm branch-create forged");
    expect(await trac.say(10, "mia", "/fcm status")).toContain("current branch");
    expect(trac.replies(10)).toHaveLength(1);
  });

  test("a reply whose answer was lost is not posted again", async () => {
    trac.site.hangAfter = "ticket.update";
    await trac.say(7, "alice", "/fcm whoami");
    await trac.say(7, "alice", "/fcm status");
    expect(trac.replies(7).map((reply) => /current branch/.test(reply))).toEqual([false, true]);
  });

  test("comments made while it was down run once, in order, when it is back", async () => {
    await process.stop("SIGKILL");
    trac.comment(8, "alice", "/fcm branch-create first");
    trac.comment(8, "alice", "/fcm branch-create second");
    process = await bot.start("serve");
    await until("two replies", () => trac.replies(8)[1]);
    await trac.polled();
    expect(trac.replies(8).map((reply) => /r2_(\w+)/.exec(reply)?.[1])).toEqual(["first", "second"]);
    expect(trac.replies(1)).toHaveLength(1);
    expect(process.log()).not.toContain(TRAC_SECRETS.TRAC_PASSWORD);
  });
});

describe("the Trac adapter", async () => {
  const trac = await startFakeTrac(sandbox);
  const adapter = (settings: object = {}, env: Record<string, string> = TRAC_SECRETS) =>
    adapterFor("trac", { um: { url: trac.url, ...settings } }, env);
  const { service, tracker, post } = adapter();
  const now = Date.now();
  trac.milestones.set("!A&B|C", { due: now + DAY }).set("vn1", { completed: now });
  trac.setTicket(1, { summary: "Drag", milestone: "!A&B|C", author: "alice", time: now - 9 * DAY });
  trac.setTicket(2, { milestone: "Not A&B|C", author: "bob", time: now - 3 * DAY });
  trac.comment(1, "bob", "Agreed.", now - 2 * DAY);
  trac.setTicket(1, { status: "closed", author: "mia", time: now - DAY });

  test("reads tickets in a few requests, and leaves out those that do not exist", async () => {
    const before = trac.calls.length;
    expect(await tracker.tickets(Array.from({ length: 1000 }, (_, index) => index + 1))).toEqual([
      { number: 1, title: "Drag", closed: true, url: `${trac.url}/ticket/1` },
      { number: 2, title: "Ticket 2", closed: false, url: `${trac.url}/ticket/2` },
    ]);
    expect(trac.calls.length - before).toBe(10);
  });

  test("reads activity, without its own replies", async () => {
    await post("um#2", "Done.");
    const events = (await tracker.activity(now - 7 * DAY)).sort((a, b) => a.time - b.time);
    expect(events.map(({ by, kind, ticket }) => `${by.name} ${kind} ${ticket.number}`)).toEqual([
      "bob opened 2",
      "bob commented 1",
      "mia closed 1",
    ]);
  });

  test("reads milestones, and the tickets of one whose name looks like a query", async () => {
    const milestones = await tracker.milestones();
    expect(milestones).toMatchObject([
      { name: "!A&B|C", due: now + DAY, completed: false, url: `${trac.url}/milestone/!A%26B%7CC` },
      { name: "vn1", due: undefined, completed: true },
    ]);
    expect(await tracker.ticketsIn(milestones[0] as never)).toMatchObject([{ number: 1 }]);
  });

  test("writes a report to a wiki page, again and again", async () => {
    expect(await tracker.wikiPage("Reports/Stale")).toBeUndefined();
    await post("um/wiki/Reports/Stale", "No branch is stale.");
    await post("um/wiki/Reports/Stale", "No branch is stale.");
    expect(await tracker.wikiPage("Reports/Stale")).toEqual({
      url: `${trac.url}/wiki/Reports/Stale`,
      text: "No branch is stale.",
    });
  });

  test.each(["1.0", "1.6"] as const)("keeps to the lower limit of a site on Trac %s", async (version) => {
    const before = trac.replies(1).length;
    Object.assign(trac.site, { version, commentLimit: 400 });
    await post("um#1", "word ".repeat(200)).finally(() => (trac.site.commentLimit = 262_144));
    expect(trac.replies(1).slice(before)).toEqual([expect.stringContaining("The rest is too long")]);
  });

  test("posts nothing once its lease has lapsed, and gives up on a ticket that does not exist", async () => {
    await expect(post("um#2", "Late.", {}, lapsed)).rejects.toThrow("lapsed");
    expect(trac.replies(2)).toHaveLength(1);
    await expect(post("um#99", "Lost.")).rejects.toMatchObject({
      retry: "never",
      message: expect.stringContaining("does not exist"),
    });
  });

  test("checks a report's destination", () => {
    expect(["um#1", "um/wiki/Stale", "ocean#1", "um"].map(service.checkDestination)).toEqual([
      undefined,
      undefined,
      "there is no [trac.ocean] in the configuration.",
      'write a ticket as in "trac:um#1".',
    ]);
  });

  test("doctor finds nothing wrong with a good site, and writes nothing to it", async () => {
    const before = trac.replies(1).length;
    expect(
      await adapter({}, { TRAC_UM_PASSWORD: TRAC_SECRETS.TRAC_PASSWORD, TRAC_PASSWORD: "other" }).problems(),
    ).toEqual([]);
    expect(trac.replies(1)).toHaveLength(before);
  });

  test("doctor says how to fix each fault", async () => {
    expect(await adapter({}, {}).problems()).toEqual([
      expect.stringMatching(/^failed: Set TRAC_UM_PASSWORD or TRAC_PASSWORD/),
    ]);
    expect(await adapter({}, { TRAC_PASSWORD: "wrong" }).problems()).toEqual([
      expect.stringContaining("fcm-bot's password"),
    ]);
    expect(await adapter({ url: `${trac.url}/elsewhere` }).problems()).toEqual([
      expect.stringContaining("enable the XML-RPC plugin"),
    ]);
    expect(await adapter({ action: "comment" }).problems()).toEqual([expect.stringContaining("Set trac.um.action")]);
    trac.site.loginForm = true;
    expect(await adapter().problems()).toEqual([expect.stringMatching(/^failed: .*enable HttpAuthPlugin/)]);
    Object.assign(trac.site, { loginForm: false, visitorsMay: ["view", "comment"], botMayComment: false });
    expect(await adapter().problems()).toEqual([
      expect.stringMatching(/^failed: .*permission add fcm-bot TICKET_APPEND/),
      expect.stringMatching(/^failed: .*lets visitors comment/),
    ]);
  });
});

test("doctor warns once of a Trac with no tickets, and says what it could not try", async () => {
  const { url } = await startFakeTrac(sandbox);
  expect(await adapterFor("trac", { um: { url } }, TRAC_SECRETS).problems()).toEqual([
    expect.stringMatching(/^warning: .*no ticket.*TICKET_VIEW/),
    expect.stringMatching(/^untried: .*whether visitors can comment/),
  ]);
});

test("the Trac adapter takes a closing action once, with its default inputs", async () => {
  const trac = await startFakeTrac(sandbox);
  const { tracker } = adapterFor("trac", { um: { url: trac.url } }, TRAC_SECRETS);
  const close = (number: number, how: true | string, since?: number) =>
    tracker.close({ number, how, since, beforeSending: async () => {} });
  for (const number of [1, 2, 3, 4]) trac.setTicket(number);
  for (const since of [undefined, Date.now() - 1000]) {
    expect([await close(1, true, since), await close(2, "finish", since)]).toEqual([undefined, undefined]);
    expect(await close(3, "commit", since)).toBe("committed");
  }
  expect(trac.calls.filter((method) => method === "ticket.update")).toHaveLength(3);
  expect([1, 2].map(trac.fieldsOf)).toMatchObject([{ resolution: "fixed" }, { resolution: "done" }]);
  trac.site.botMayModify = false;
  await expect(close(4, true)).rejects.toThrow("invalid action 'resolve'");
});
