import { createRequire } from "node:module";
import { afterAll, afterEach, describe, expect, test } from "vitest";
import { DAY, MINUTE } from "../../src/time.ts";
import { serveFake } from "../fakes/fake-server.ts";
import { GITHUB_SECRETS, githubUser, startFakeGitHub } from "../fakes/github.ts";
import { configureBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox, until } from "../support/sandbox.ts";
import { adapterFor, lapsed } from "./adapter.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

describe("a GitHub App on an Enterprise server", async () => {
  const [repository, github] = await Promise.all([createRepository(sandbox), startFakeGitHub(sandbox, "/api/v3")]);
  await repository.createProject("/um", { "drag.f90": lines() });
  const bot = await configureBot(
    sandbox,
    {
      projects: { um: { url: `${repository.svnUrl}/um` } },
      users: { alice: { github: "Alice" }, bob: { github: githubUser("bob").id } },
      github: { api_url: github.url, repos: { "Example/UM": "um" }, poll_seconds: 0.1, timeout_seconds: 2 },
    },
    { GITHUB_WEBHOOK_SECRET: GITHUB_SECRETS.GITHUB_WEBHOOK_SECRET, ...github.createApp() },
  );
  github.addComment(1, "alice", "/fcm branch-create old", Date.now() - MINUTE / 2);
  let process = await bot.start("serve");
  afterEach(() => github.setFault(() => undefined));

  const say = (issue: number, text: string, login = "alice") => github.say(bot.url, issue, login, text);
  const deliver = async (...args: [string, object, { form?: boolean }?]) =>
    (await github.deliver(bot.url, ...args)).json();
  async function polled() {
    const polls = () => github.requests.filter((request) => request.endsWith("/issues/comments")).length;
    const before = polls();
    await until("a poll", () => polls() >= before + 3);
  }

  test("the first start runs no old comment", async () => {
    await polled();
    await say(1, "/fcm status");
    expect(github.replies(1)).toHaveLength(1);
    expect(await repository.head()).toBe(2);
  });

  test("a new issue's body runs, from a form-encoded hook, as the person with that numeric id", async () => {
    const issue = github.setIssue(2, { login: "bob", body: "Ice + snow & 100%\r\n\r\n/fcm branch-create ice" });
    await deliver("issues", { action: "opened", issue }, { form: true });
    expect((await until("a reply", () => github.replies(2)[0])).body).toContain("dev/bob/r2_ice");
    await expect.poll(() => issue.reactions).toContain("+1");
  });

  test("a second delivery, an edit, a moved issue, another bot and its own reply run nothing", async () => {
    const [issue, action] = [{ number: 3 }, "created"];
    const comment = github.addComment(3, "alice", "/fcm whoami");
    const first = await deliver("issue_comment", { action, issue, comment });
    expect(await deliver("issue_comment", { action, issue, comment })).toEqual(first);
    const reply = await until("a reply", () => github.replies(3)[0]);

    const command = { ...comment, id: 900 };
    const ignored = await Promise.all([
      deliver("issue_comment", { action: "edited", issue, comment: command }),
      deliver("issues", { action: "edited", issue: { ...command, ...issue } }),
      deliver("issues", { action: "opened", issue: { ...command, ...issue }, changes: { old_issue: {} } }),
      deliver("issue_comment", { action, issue, comment: { ...command, user: githubUser("helper[bot]") } }),
      deliver("issue_comment", { action, issue, comment: { ...command, body: `/fcm whoami\n\n${reply.body}` } }),
      deliver("ping", { zen: "Keep it logically awesome." }),
    ]);
    expect(ignored.flatMap(({ jobs }) => jobs)).toEqual([]);
    await polled();
    expect(github.replies(3)).toHaveLength(1);
  });

  test("every example payload that GitHub publishes for issues and comments is accepted", async () => {
    const events: { name: string; examples: object[] }[] = createRequire(import.meta.url)("@octokit/webhooks-examples");
    const examples = events.filter(({ name }) => /^(issues|issue_comment|ping)$/.test(name));
    expect(examples).toHaveLength(3);
    for (const { name, examples: payloads } of examples) {
      for (const payload of payloads) expect(await deliver(name, payload)).toEqual({ jobs: [] });
    }
  });

  test("it reacts when it picks a command up, and when the command ends", async () => {
    await say(4, "/fcm branch-create drag");
    await expect.poll(() => github.comments.at(-2)?.reactions.toSorted()).toEqual(["+1", "eyes"]);
    await say(4, "/fcm merge nowhere");
    await expect.poll(() => github.comments.at(-2)?.reactions).toContain("confused");
  });

  test("a newer preview folds away the one that it replaces", async () => {
    await repository.commit("bob", "Retune", "/um/trunk", { "drag.f90": lines({ 2: "retuned" }) });
    await say(4, "/fcm merge trunk");
    await say(4, "/fcm merge trunk");
    await expect.poll(() => github.replies(4).map(({ folded }) => folded)).toEqual([false, false, true, false]);
  });

  test("a reply is posted once, through a rate limit, an error and a lost answer", async () => {
    const faults = ["429", "500", "timeout"] as const;
    let tries = 0;
    github.setFault(({ method, path }) =>
      method === "POST" && path.endsWith("/5/comments") ? faults[tries++] : undefined,
    );
    await say(5, "/fcm whoami");
    await say(5, "/fcm status");
    expect(github.replies(5).map(({ body }) => /current branch/.test(body))).toEqual([false, true]);
    expect(tries).toBe(4);
  });

  test("after an outage it finds what was missed, but not what was edited or transferred", async () => {
    await process.stop("SIGKILL");
    const later = new Date(Date.now() + 2000).toISOString();
    github.addComment(6, "alice", "/fcm branch-create missed");
    github.addComment(6, "alice", "/fcm branch-create edited").updated_at = later;
    github.setIssue(7, { login: "alice", body: "/fcm branch-create labelled" }).updated_at = later;
    Object.assign(github.setIssue(8, { login: "alice", body: "/fcm branch-create edited" }), {
      updated_at: later,
      lastEditedAt: later,
    });
    github.addComment(6, "alice", "/fcm branch-create edited_at_once").lastEditedAt = later;
    github.setIssue(9, { login: "alice", body: "/fcm branch-create transferred" }).transferredAt = later;
    github.addComment(9, "alice", "/fcm branch-create transferred_too");
    process = await bot.start("serve");

    await until("two replies", () => github.replies(6)[0] && github.replies(7)[0]);
    await polled();
    const created = [6, 7, 8, 9].flatMap(github.replies).map(({ body }) => /alice\/r\d+_(\w+)/.exec(body)?.[1]);
    expect(created).toEqual(["missed", "labelled"]);
  });

  test.each([
    [10, "a pull request", { pull_request: {} }, { mayWritePullRequests: true }],
    [11, "a locked issue", { locked: true }, { mayWriteWhenLocked: true }],
  ])("on #%i, %s, it changes nothing until it may reply", async (number, _, fields, permission) => {
    const head = await repository.head();
    Object.assign(github.setIssue(number), fields);
    const { jobs } = await (await github.comment(bot.url, number, "alice", "/fcm branch-create unheard")).json();
    const answer = async () => (await (await bot.api(`/api/jobs/${jobs[0]}`)).json()).text;
    expect(await until("an answer", answer)).toMatch(/^Nothing was run. The bot may not reply/);
    expect(await repository.head()).toBe(head);

    Object.assign(github.bot, permission);
    await github.comment(bot.url, number, "alice", `/fcm branch-create heard${number}`);
    await until("a reply", () => github.replies(number).some(({ body }) => body.startsWith("Created")));
  });
});

describe("the GitHub adapter", async () => {
  const github = await startFakeGitHub(sandbox);
  const adapter = (settings: object = {}, env: Record<string, string> = GITHUB_SECRETS) =>
    adapterFor("github", { api_url: github.url, repos: { "example/um": "um" }, ...settings }, env);
  const { tracker } = adapter();
  const now = Math.floor(Date.now() / 1000) * 1000;
  github.addMilestone("vn1", { closed: true });
  github.addMilestone("vn2", { due: now + DAY });
  for (let number = 1; number <= 450; number++) github.setIssue(number, { time: now - 30 * DAY });
  github.setIssue(451, { title: "Drag", milestone: "vn2", login: "alice", time: now - 3 * DAY });
  github.addComment(1, "bob", "Agreed.", now - 2 * DAY);
  github.setIssue(451, { state: "closed", login: "mia", time: now - DAY });

  test("reads a few tickets one by one, and many from the list", async () => {
    expect(await tracker.tickets([451, 999])).toEqual([
      { number: 451, title: "Drag", closed: true, url: "https://github.com/example/um/issues/451" },
    ]);
    const before = github.requests.length;
    expect(await tracker.tickets(Array.from({ length: 1000 }, (_, index) => index + 2))).toHaveLength(450);
    expect(github.requests.length - before).toBe(5);
  });

  test("reads activity, without its own replies", async () => {
    await adapter().post("example/um#2", "Done.");
    const events = (await tracker.activity(now - 7 * DAY)).sort((a, b) => a.time - b.time);
    expect(events.map(({ by, kind, ticket }) => `${by.name} ${kind} ${ticket.number}`)).toEqual([
      "alice opened 451",
      "bob commented 1",
      "mia closed 451",
    ]);
  });

  test("reads milestones and their tickets, and links to the wiki", async () => {
    const milestones = await tracker.milestones();
    expect(milestones).toMatchObject([
      { name: "vn1", due: undefined, completed: true },
      { name: "vn2", due: now + DAY, completed: false },
    ]);
    expect(await tracker.ticketsIn(milestones[1] as never)).toMatchObject([{ number: 451 }]);
    expect(await tracker.wikiPage("Working practices")).toEqual({
      url: `${github.url}/example/um/wiki/Working-practices`,
    });
  });

  test("drops its reactions while replies are waiting", async () => {
    const { service, post } = adapter();
    const [queued, last] = [github.addComment(3, "bob", "First"), github.addComment(3, "bob", "Last")];
    const addressOf = ({ id }: { id: number }) => ({
      service: "github",
      place: "example/um#3",
      detail: { reactTo: `${id}` },
    });
    await post("", "Done.", { to: addressOf(queued), backlog: 1 });
    service.pickedUp?.(addressOf(queued));
    await post("", "Done.", { to: addressOf(last) });
    await expect.poll(() => last.reactions).toEqual(["+1"]);
    expect(queued.reactions).toEqual([]);
  });

  test.each([false, true])(
    "never repeats a post by itself, and honours retry-after (throttle: %s)",
    async (throttle) => {
      const { post } = adapter({ throttle });
      const faults = ["500", "429"] as const;
      let tries = 0;
      github.setFault(() => faults[tries++]);
      await expect(post("example/um#4", "Done.")).rejects.toThrow("GitHub answered 500");
      await expect(post("example/um#4", "Done.")).rejects.toMatchObject({ retry: { afterSeconds: 1 } });
      expect(tries).toBe(2);
    },
  );

  test("posts nothing once its lease has lapsed, and gives up on a repository that is not there", async () => {
    await expect(adapter().post("example/um#5", "Late.", {}, lapsed)).rejects.toThrow("lapsed");
    expect(github.replies(5)).toEqual([]);
    await expect(adapter().post("example/gone#5", "Lost.")).rejects.toMatchObject({ retry: "never" });
  });

  test("follows a transferred issue and a renamed repository, whose new name doctor gives", async () => {
    github.transfers.set(900, 451);
    const { tracker, post, problems } = adapter({ repos: { "example/former": "um" } });
    expect(await tracker.tickets([900, 7])).toMatchObject([
      { number: 900, title: "Drag", closed: true },
      { number: 7 },
    ]);
    await post("example/former#900", "Done.");
    expect(github.replies(451)).toHaveLength(1);
    expect(await problems()).toEqual([expect.stringContaining("It is now example/um")]);
  });

  test("follows no redirect or link to another host", async () => {
    const before = github.requests.length;
    const moved = await serveFake(sandbox, (request) =>
      request.method === "POST"
        ? Response.redirect(`${github.url}/repos/example/um/issues/6/comments`, 307)
        : Response.json([], { headers: { link: `<${github.url}/repos/example/um/milestones>; rel="next"` } }),
    );
    await expect(adapter({ api_url: moved }).post("example/um#6", "Done.")).rejects.toThrow("follows no redirect");
    await expect(adapter({ api_url: moved }).tracker.milestones()).rejects.toThrow("is not the configured");
    expect(github.requests).toHaveLength(before);
  });

  test("doctor passes a token and an App, and says how to fix each fault", async () => {
    const app = github.createApp();
    expect([await adapter().problems(), await adapter({}, app).problems()]).toEqual([[], []]);
    expect(await adapter({}, {}).problems()).toEqual([
      expect.stringMatching(/^failed: Set GITHUB_TOKEN or GITHUB_APP_ID/),
    ]);
    expect(await adapter({}, { GITHUB_TOKEN: "wrong" }).problems()).toEqual([
      expect.stringMatching(/Bad credentials.*GITHUB_TOKEN/),
    ]);
    expect(await adapter({}, { ...app, GITHUB_APP_PRIVATE_KEY: "key.pem" }).problems()).toEqual([
      expect.stringContaining("GITHUB_APP_PRIVATE_KEY"),
    ]);
    expect(await adapter({ repos: { "example/gone": "um" } }).problems()).toEqual([
      expect.stringContaining("Check its name"),
    ]);
    expect(await adapter({ repos: { "example/gone": "um" } }, app).problems()).toEqual([
      expect.stringContaining("not installed"),
    ]);
    expect(await adapter({ repos: {} }).problems()).toEqual([expect.stringMatching(/^warning: github.repos is empty/)]);
  });
});
