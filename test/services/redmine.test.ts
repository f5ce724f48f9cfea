import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { afterAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { withMarker } from "../../src/comments/reply-marker.ts";
import { renderRedmineNote } from "../../src/markup/redmine-note.ts";
import { DAY, HOUR, MINUTE, SECOND } from "../../src/time.ts";
import { startBareEdge } from "../operations/rigs/stand-in-runner.ts";
import { configureBot } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { adapterFor, lapsed } from "./adapter.ts";
import { awkwardReply, visible } from "./awkward-text.ts";
import { polledByHand } from "./polled-by-hand.ts";
import { REDMINE_SECRETS, startRedmine } from "./redmine-server.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);
const [repository, redmine] = await Promise.all([createRepository(sandbox), startRedmine(sandbox)]);

test.each(["textile", "markdown", "common_mark"])(
  "Redmine's %s shows any text as itself, and hides the marker",
  async (setting) => {
    const [markup, hiding] =
      setting === "textile" ? (["textile", "html"] as const) : (["markdown", "link-definition"] as const);
    const replies = await fc.sample(awkwardReply, { seed: 4, numRuns: 400 });
    const notes = replies.map(({ document }) =>
      withMarker(renderRedmineNote(document, undefined, markup), "job.0", hiding),
    );
    await redmine.setMarkup(setting);
    for (const [index, { text, tags, links, mentions }] of (await redmine.render(notes)).entries()) {
      const odd = tags.filter((tag) => !/^(p|br|h4|ul|li|t\w+|pre|code|strong|a)$/.test(tag));
      expect({ text: visible(text), links: links.length, mentions, odd }, notes[index]).toEqual({
        text: visible(replies[index]?.text ?? ""),
        links: replies[index]?.links,
        mentions: [],
        odd: [],
      });
    }
  },
);

describe("the Redmine adapter", () => {
  const adapter = (settings: object = {}, env: Record<string, string> = REDMINE_SECRETS) =>
    adapterFor("redmine", { um: { url: redmine.url, ...settings } }, env);
  const { tracker, post } = adapter();
  const CLOSED = 5;

  test("closes an issue once, and notices when Redmine ignores that", async () => {
    const [first, second] = [await redmine.open("alice"), await redmine.open("alice")];
    const closing = (number: number, how: true | string) => ({ number, how, since: 0, beforeSending: async () => {} });
    await expect(tracker.close(closing(first, true))).rejects.toThrow("Edit issues");

    const manager = adapter({}, { REDMINE_API_KEY: "redminekeyformia" }).tracker;
    await expect(manager.close(closing(first, "Shut"))).rejects.toThrow(/no status "Shut".*Resolved/);
    for (const _ of ["once", "again"]) {
      expect(await manager.close(closing(first, true))).toBeUndefined();
      expect(await manager.close(closing(second, "resolved"))).toBe("Resolved");
    }
    expect((await tracker.tickets([first, second])).map(({ closed }) => closed)).toEqual([true, false]);
    for (const issue of [first, second]) {
      expect(await redmine.journals(issue)).toHaveLength(1);
      await redmine.api("mia", "DELETE", `/issues/${issue}.json`);
    }
  });

  test("reads tickets, versions, activity and the wiki", async () => {
    const fields = { version: { name: "vn1", due_date: "2030-03-01" } };
    const { version } = await redmine.api("mia", "POST", "/projects/um/versions.json", fields);
    const issue = await redmine.open("alice", { subject: "Drag", fixed_version_id: version.id });
    await redmine.update(issue, "bob", { notes: "Agreed." });
    await post(`um#${issue}`, "Done.");
    await redmine.update(issue, "mia", { status_id: CLOSED });
    await redmine.api("mia", "PUT", "/projects/um/wiki/Working_practices.json", {
      wiki_page: { text: "Branch first." },
    });

    const ticket = { number: issue, title: "Drag", closed: true, url: `${redmine.url}/issues/${issue}` };
    expect(await tracker.tickets(Array.from({ length: 250 }, (_, index) => 250 - index))).toEqual([ticket]);
    const milestones = await tracker.milestones();
    expect(milestones).toMatchObject([{ name: "vn1", due: Date.parse("2030-03-01"), completed: false }]);
    expect(await tracker.ticketsIn(milestones[0] as never)).toEqual([ticket]);
    const events = await tracker.activity(Date.now() - HOUR);
    expect(events.map(({ by, kind }) => `${by.name} ${kind}`)).toEqual(["alice opened", "bob commented", "mia closed"]);
    expect(await tracker.wikiPage("working practices")).toEqual({
      url: `${redmine.url}/projects/um/wiki/Working_practices`,
      text: "Branch first.",
    });
    expect(await tracker.wikiPage("Missing")).toBeUndefined();
  });

  test("posts a reply once, and never with a lapsed lease", async () => {
    const issue = await redmine.open("alice");
    await post(`um#${issue}`, "Done.", { id: "job.0" });
    await post(`um#${issue}`, "Done.", { id: "job.0", tries: 2 });
    await expect(post(`um#${issue}`, "Late.", {}, lapsed)).rejects.toThrow("lapsed");
    expect(await redmine.replies(issue)).toHaveLength(1);
    await expect(post("um#9999", "Lost.")).rejects.toMatchObject({ retry: "never" });
  });

  test("tries again after a simultaneous edit", async () => {
    const issue = await redmine.open("alice");
    await fetch(`${redmine.url}/test/collide`);
    await expect(post(`um#${issue}`, "Done.")).rejects.toMatchObject({ status: 422, retry: { afterSeconds: 0 } });
    await post(`um#${issue}`, "Done.", { tries: 2 });
    expect(await redmine.replies(issue)).toHaveLength(1);
  });

  test.each([
    ["textile", "<!-- fcm-bot", "common_mark"],
    ["common_mark", "[//]: # (fcm-bot", "textile"],
  ])("finds out that a site uses %s, and doctor notices a wrong setting", async (setting, marker, wrong) => {
    await redmine.setMarkup(setting);
    const issue = await redmine.open("alice");
    await adapter().post(`um#${issue}`, "Done.");
    expect(await redmine.replies(issue)).toEqual([expect.stringContaining(marker)]);
    expect(await adapter({ markup: wrong }).problems()).toEqual([expect.stringContaining("Remove redmine.um.markup")]);
  });

  test("doctor names those who could put a command in someone else's note", async () => {
    const users = { mia: { role: "maintainer", redmine: "mia" }, bob: { role: "developer", redmine: "bob" } };
    const { problems } = adapterFor("redmine", { um: { url: redmine.url } }, REDMINE_SECRETS, users);
    expect(await problems()).toEqual([
      expect.stringMatching(/^warning: .* note: alice, bob, stranger\. Take Edit notes/),
    ]);
  });

  test("with several servers, an account belongs to one of them", async () => {
    const sites = { um: { url: redmine.url }, ocean: { url: `${redmine.url}/ocean` } };
    const { service, tracker } = adapterFor("redmine", sites, REDMINE_SECRETS);
    const [{ by } = { by: { name: "" } }] = await tracker.activity(Date.now() - HOUR);
    const matches = ["um:alice", by.id ?? "", "alice", "ocean:alice"].map((account) =>
      service.isSender(account, { service: "redmine", ...by }),
    );
    expect(matches).toEqual([true, true, false, false]);
  });

  test("doctor passes the least role, and says how to fix each fault", async () => {
    expect(await adapter({ identifier: "um" }).problems()).toEqual([]);
    expect(await adapter({}, { REDMINE_API_KEY: "wrong" }).problems()).toEqual([
      expect.stringContaining("the REST API is enabled"),
    ]);
    expect(await adapter({ identifier: "ocean" }).problems()).toEqual([
      expect.stringContaining('cannot read the issues of "ocean"'),
    ]);
  });
});

test("a bot runs each new note once, and no description, and no old, edited, private or unwatched note", async () => {
  await redmine.setMarkup("common_mark");
  const [issue, unwatched] = [await redmine.open("alice"), await redmine.open("alice", { project_id: "other" })];
  await redmine.update(issue, "alice", { notes: "/fcm branch-create old" });
  const nextSecond = Math.ceil(Date.now() / 1000) * 1000;
  await until("the note to be old", () => Date.now() > nextSecond);

  await repository.createProject("/um", { "drag.f90": "" });
  const { user: bob } = await redmine.api("bob", "GET", "/users/current.json");
  const bot = await configureBot(
    sandbox,
    {
      projects: { um: { url: `${repository.svnUrl}/um` } },
      users: { alice: { redmine: "Alice" }, bob: { redmine: bob.id } },
      redmine: { um: { url: redmine.url, identifier: "um", poll_seconds: 0.2 } },
    },
    REDMINE_SECRETS,
  );
  const process = await bot.start("serve");
  await redmine.update(unwatched, "alice", { notes: "/fcm branch-create unwatched" });
  await redmine.update(issue, "alice", { notes: "/fcm branch-create secret", private_notes: true });
  await redmine.update(issue, "alice", { notes: "Fine by me." });
  expect(await redmine.say(issue, "stranger", "/fcm branch-create mine")).toContain("does not know `stranger`");

  const seen = (await redmine.journals(issue)).find(({ notes }) => notes === "Fine by me.");
  await redmine.api("mia", "PUT", `/journals/${seen?.id}.json`, { journal: { notes: "/fcm branch-create edited" } });
  await process.stop();
  const described = await redmine.open("bob", { description: "Too strong.\r\n\r\n/fcm branch-create described" });
  const { stop } = await bot.start("serve");
  onTestFinished(async () => void (await stop()));
  const copied = (
    await redmine.api("alice", "POST", "/issues.json", { copy_from: described, issue: { project_id: "um" } })
  ).issue.id;
  for (const number of [described, copied]) {
    expect(await until("a reply", async () => (await redmine.replies(number))[0])).toContain("as a comment");
  }
  await redmine.say(issue, "alice", "/fcm branch-create noted");
  await redmine.say(described, "bob", "/fcm branch-create by_id");

  const duplicate = await redmine.open("bob");
  const relation = { issue_to_id: described, relation_type: "duplicates" };
  await redmine.api("bob", "POST", `/issues/${duplicate}/relations.json`, { relation });
  await redmine.update(described, "alice", { status_id: 5, notes: "/fcm branch-create closing" });
  expect(await until("a reply", async () => (await redmine.replies(duplicate))[0])).toContain("copies its note");
  await until("a reply", async () => (await redmine.replies(described))[2]);

  const branches = (await repository.list("/um/branches")).filter((path) => /r2_\w+\/$/.test(path));
  expect(branches).toEqual(["dev/alice/r2_closing/", "dev/alice/r2_noted/", "dev/bob/r2_by_id/"]);
  expect(await redmine.replies(issue)).toHaveLength(2);
});

test("a Redmine login is a Subversion id only where `services` says so", async () => {
  await redmine.setMarkup("common_mark");
  const people = { authz: "authz", roles: { leads: "maintainer" } };
  const settings = {
    projects: { um: { url: `${repository.svnUrl}/um` } },
    users: {},
    redmine: { other: { url: redmine.url, identifier: "other", poll_seconds: 0.2 } },
  };
  const bot = await configureBot(sandbox, { ...settings, people }, REDMINE_SECRETS);
  writeFileSync(join(bot.directory, "authz"), "[groups]\nleads = alice\n");
  const issue = await redmine.open("alice", { project_id: "other" });
  const { stop } = await bot.start("serve");
  onTestFinished(async () => void (await stop()));
  await until("the first poll", async () => /last_success\S* [1-9]/.test(await (await bot.api("/metrics")).text()));
  expect(await redmine.say(issue, "alice", "/fcm whoami")).toContain("does not know");
  bot.configure({ ...settings, people: { ...people, services: ["redmine"] } });
  expect(await redmine.say(issue, "alice", "/fcm whoami")).toMatch(/You are `alice`[\s\S]*maintainer/);
  expect(await redmine.say(issue, "bob", "/fcm whoami")).toContain("put you in a group");
});

describe("polling a Redmine whose clock is a day ahead", async () => {
  const edge = await startBareEdge(sandbox);
  const IDLE = { redmine: 1, edge: [], lines: [] };
  let clock = Date.now() + DAY;
  afterAll(async () => {
    vi.useRealTimers();
    await redmine.setClock();
  });

  async function wait(milliseconds: number) {
    vi.setSystemTime(Date.now() + milliseconds);
    clock += milliseconds;
    await redmine.setClock(clock);
  }

  /** A runner that has polled the site once. */
  async function start(site: string) {
    const settings = { [site]: { url: redmine.url, markup: "textile" } };
    const runner = polledByHand(sandbox, edge.url, adapterFor("redmine", settings, REDMINE_SECRETS));
    async function poll() {
      const before = await redmine.requests();
      return { ...(await runner.poll()), redmine: (await redmine.requests()) - before };
    }
    await poll();
    await wait(5 * SECOND);
    return poll;
  }

  async function quietIssue() {
    await wait(HOUR);
    const issue = await redmine.open("alice");
    await wait(HOUR);
    return issue;
  }

  test("an idle poll costs Redmine one request and the edge none, and notes in one second each run once", async () => {
    const issue = await quietIssue();
    const poll = await start("idle");
    expect(await poll()).toEqual(IDLE);
    for (const line of ["first", "second"]) {
      await redmine.update(issue, "alice", { notes: `/fcm ${line}` });
      expect(await poll()).toEqual({ redmine: 3, edge: ["readCursor", "submit", "writeCursor"], lines: [line] });
    }
    await wait(2 * SECOND);
    expect(await poll()).toEqual({ ...IDLE, redmine: 2 });
    await wait(30 * SECOND);
    expect([await poll(), await poll()]).toEqual([IDLE, IDLE]);
    await wait(30 * SECOND);
    expect([await poll(), await poll()]).toEqual([{ ...IDLE, redmine: 2 }, IDLE]);
  });

  test("a note that is saved long after its stamp, which the issue already had, still runs", async () => {
    const issue = await quietIssue();
    const poll = await start("slow");
    await redmine.update(issue, "alice", { notes: "Agreed." });
    const stamp = clock;
    for (const pause of [0, 30 * SECOND]) await wait(pause).then(poll);
    await redmine.setClock(stamp);
    await redmine.update(issue, "alice", { notes: "/fcm slow" });
    const lines: string[] = [];
    for (const pause of [SECOND, MINUTE, SECOND]) lines.push(...(await wait(pause).then(poll)).lines);
    expect(lines).toEqual(["slow"]);
  });

  test.each([0, HOUR])("a runner does not run an edit of a note that another saw %i ms before", async (pause) => {
    const issue = await quietIssue();
    const [one, other] = [await start(`edited${pause}`), await start(`edited${pause}`)];
    await redmine.update(issue, "alice", { notes: "Fine by me." });
    await one();
    await wait(pause).then(one);
    const [note] = await redmine.journals(issue);
    await redmine.api("mia", "PUT", `/journals/${note?.id}.json`, { journal: { notes: "/fcm edited" } });
    await redmine.update(issue, "alice", { notes: "/fcm status" });
    expect([(await other()).lines, (await one()).lines]).toEqual([["status"], []]);
  });
});
