import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { slackCommand } from "../../src/comments/slack-command.ts";
import { next, paragraph } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { MINUTE } from "../../src/time.ts";
import { serveFake } from "../fakes/fake-server.ts";
import { MATTERMOST_CHANNEL, MATTERMOST_SECRETS, mattermostId, startFakeMattermost } from "../fakes/mattermost.ts";
import { escapedBySlack, SLACK_CHANNEL, SLACK_SECRETS, sectionsOf, startFakeSlack } from "../fakes/slack.ts";
import { configureBot } from "../support/bot.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { adapterFor, lapsed } from "./adapter.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const [repository, slack, mattermost] = await Promise.all([
  createRepository(sandbox),
  startFakeSlack(sandbox),
  startFakeMattermost(sandbox),
]);
await repository.createProject("/um", { "drag.f90": "" });

const slackId = (user: string) => `U${user.toUpperCase()}`;
const person = (user: string, role: string) => ({ role, slack: slackId(user), mattermost: mattermostId(user) });
const settings = {
  slack: { api_url: slack.url, response_hosts: [slack.host] },
  mattermost: { url: mattermost.url, channels: { [MATTERMOST_CHANNEL]: "um" } },
};
const bot = await configureBot(
  sandbox,
  {
    projects: { um: { url: `${repository.svnUrl}/um` } },
    users: { alice: person("alice", "developer"), bob: person("bob", "developer"), mia: person("mia", "maintainer") },
    ...settings,
  },
  { ...SLACK_SECRETS, ...MATTERMOST_SECRETS },
);
await bot.start("edge");
let runner = await bot.start("runner");

type Sending = { expired?: boolean; fields?: Record<string, string> };
const chats = [
  {
    name: "slack" as const,
    channel: SLACK_CHANNEL,
    secrets: SLACK_SECRETS,
    messages: slack.messages,
    idOf: slackId,
    textOf: sectionsOf,
    command: (user: string, text: string, sending?: Sending) => slack.command(bot.url, slackId(user), text, sending),
    press: (user: string, message: never, label: string) => slack.press(bot.url, slackId(user), message, label),
  },
  {
    name: "mattermost" as const,
    channel: MATTERMOST_CHANNEL,
    secrets: MATTERMOST_SECRETS,
    messages: mattermost.messages,
    idOf: mattermostId,
    textOf: ({ text }: { text: string }) => text,
    command: (user: string, text: string, sending?: Sending) => mattermost.command(bot.url, user, text, sending),
    press: mattermost.press,
  },
];

describe.each(chats)("in $name", ({ name, channel, secrets, messages, idOf, textOf, command, ...chat }) => {
  async function shown(sending: ReturnType<typeof command>) {
    const message = await (await sending).reply();
    return { message, text: textOf(message), onlyFor: message.onlyFor };
  }
  const say = (...args: Parameters<typeof command>) => shown(command(...args));
  const press = (user: string, preview: { message: object }, label: string) =>
    shown(chat.press(user, preview.message as never, label));

  test.each([
    ["", "These are FCM's and Subversion's commands"],
    ["branch-info nowhere", "There is no branch"],
    ["login", "Sign in to the console"],
  ])("%j is answered privately", async (text, answer) => {
    expect(await say("alice", text)).toMatchObject({ onlyFor: idOf("alice"), text: expect.stringContaining(answer) });
  });

  test("the channel sees a change, whose Confirm button checks who pressed it", async () => {
    expect(await say("alice", `branch-create ${name}`)).toMatchObject({ onlyFor: undefined });
    await repository.commit("alice", "Add", `/um/branches/dev/alice/r${await trunkRevision()}_${name}`, {
      [`${name}.f90`]: "x",
    });
    const preview = await say("alice", "merge --into trunk");
    expect(preview).toMatchObject({ onlyFor: undefined, text: expect.stringContaining("A maintainer can commit it") });
    expect(preview.message.editableBy).toBeUndefined();

    const head = await repository.head();
    for (const user of ["alice", "bob", "stranger"]) {
      expect(await press(user, preview, "Confirm")).toMatchObject({
        onlyFor: idOf(user),
        text: expect.stringMatching(/maintainer|not know/),
      });
    }
    expect(await press("bob", preview, "Cancel")).toMatchObject({ onlyFor: idOf("bob") });
    expect(await press("mia", preview, "Confirm")).toMatchObject({
      onlyFor: undefined,
      text: expect.stringMatching(/^Committed/),
    });
    expect(await press("mia", preview, "Confirm")).toMatchObject({ onlyFor: idOf("mia") });
    expect(await repository.head()).toBe(head + 1);
  });

  test("Cancel drops the change, and an old button does nothing to a newer one", async () => {
    const old = await say("alice", "branch-delete");
    expect(await press("alice", old, "Cancel")).toMatchObject({
      onlyFor: undefined,
      text: expect.stringMatching(/^Dropped/),
    });
    const [head, newer] = [await repository.head(), await say("alice", "branch-delete")];
    expect(await press("alice", old, "Confirm")).toMatchObject({ onlyFor: idOf("alice") });
    expect(await repository.head()).toBe(head);
    expect((await press("alice", newer, "Confirm")).text).toMatch(/^Committed/);
  });

  test("a reply that outlives its response URL goes through the API, to the same audience", async () => {
    expect(await say("bob", "login", { expired: true })).toMatchObject({ onlyFor: idOf("bob") });
    expect(await say("bob", `bc late_${name}`, { expired: true })).toMatchObject({
      onlyFor: undefined,
      message: { channel },
    });
    const elsewhere = { expired: true, fields: { channel_id: "CPRIVATE" } };
    expect(await say("bob", `bc away_${name}`, elsewhere)).toMatchObject({
      onlyFor: idOf("bob"),
      text: expect.stringMatching(/^Created/),
    });
  });

  test("a second delivery runs nothing", async () => {
    const [before, again] = [messages.length, { fields: { trigger_id: "repeated" } }];
    await say("bob", "whoami", again);
    await command("bob", "whoami", again);
    await say("bob", "status");
    expect(messages).toHaveLength(before + 2);
  });

  test("a command past a limit is refused in the acknowledgement", async () => {
    const { acknowledgement } = await command("bob", `log ${"x".repeat(limits.commandCharacters)}`);
    expect(JSON.stringify(acknowledgement)).toMatch(/ephemeral.*Nothing was run. The command is over the limit/);
  });

  test("a response URL on another host is never called", async () => {
    const calls: string[] = [];
    const other = await serveFake(sandbox, ({ url }) => Response.json(calls.push(url)));
    await command("bob", "whoami", { fields: { response_url: `${other}/hooks/commands/x` } });
    await say("bob", "status");
    expect(calls).toEqual([]);
  });

  test("with no runner the sender is told that the command is waiting, and it runs later", async () => {
    await runner.stop();
    const { acknowledgement, reply } = await command("bob", "whoami");
    runner = await bot.start("runner");
    expect(JSON.stringify(acknowledgement)).toContain("your command is waiting");
    expect(textOf(await reply())).toContain("bob");
  });

  test("a report is posted to a channel, unless its lease has lapsed", async () => {
    const { service, post } = adapterFor(name, settings[name], secrets);
    expect([service.checkDestination(channel), service.checkDestination("#general")]).toEqual([
      undefined,
      expect.stringContaining("by its id"),
    ]);
    await post(channel, "No branch is stale.");
    await expect(post(channel, "Late.", {}, lapsed)).rejects.toThrow("lapsed");
    expect(messages.at(-1)).toMatchObject({ channel, onlyFor: undefined, text: "No branch is stale." });
  });

  test("a report that the token cannot post is given up, so it holds up no other reply", async () => {
    const { post } = adapterFor(name, settings[name], { [`${name.toUpperCase()}_BOT_TOKEN`]: "wrong" });
    await expect(post(channel, "No branch is stale.")).rejects.toMatchObject({ retry: "never" });
  });

  test("doctor notices a missing token and a wrong one", async () => {
    const token = `${name.toUpperCase()}_BOT_TOKEN`;
    const problems = (env: Record<string, string>) => adapterFor(name, settings[name], env).problems();
    expect((await problems(secrets)).filter((problem) => problem.startsWith("failed"))).toEqual([]);
    expect(await problems({})).toEqual([expect.stringMatching(`^warning: Set ${token}`)]);
    expect(await problems({ [token]: "wrong" })).toEqual([expect.stringMatching(`^failed: .*Check ${token}`)]);
  });
});

async function trunkRevision() {
  return repository.svn(["info", "--show-item=last-changed-revision", repository.url("/um/trunk")]);
}

test("Slack's requests must be recent, but its certificate check needs no signature", async () => {
  expect((await slack.command(bot.url, "UBOB", "whoami", { time: Date.now() - 6 * MINUTE })).status).toBe(401);
  expect((await fetch(`${bot.url}/webhooks/slack`, { method: "POST", body: "ssl_check=1" })).status).toBe(200);
});

test("Slack's manifest points commands and buttons at the webhook, and asks for two scopes", () => {
  const { features, settings, oauth_config } = parse(
    readFileSync(new URL("../../docs/slack-app.yaml", import.meta.url), "utf8"),
  );
  const url = "https://fcm.example.org/webhooks/slack";
  expect(features.slash_commands).toMatchObject([{ command: "/fcm", url }]);
  expect(settings.interactivity).toEqual({ is_enabled: true, request_url: url });
  expect(oauth_config.scopes).toEqual({ bot: ["commands", "chat:write"] });
});

test("Mattermost's commands need its token, and a press needs its button's own signature", async () => {
  expect((await mattermost.command(bot.url, "bob", "whoami", { fields: { token: "wrong" } })).status).toBe(401);
  const preview = await (await mattermost.command(bot.url, "bob", "branch-delete")).reply();
  for (const altered of [{ command: "confirm other" }, { signature: "" }, { signature: undefined }]) {
    expect((await mattermost.press("bob", preview, "Confirm", altered)).status).toBe(401);
  }
});

test("a Mattermost user name proves nothing", async () => {
  const { reply } = await mattermost.command(bot.url, "stranger", "whoami", {
    fields: { user_name: mattermostId("mia") },
  });
  expect((await reply()).text).toContain("does not know");
});

describe.each([
  ["ready", next("To commit it", "confirm abc", "abc")],
  ["in conflict", next("To see the conflicts", "conflicts")],
])("a Mattermost preview that is %s", (_, step) => {
  test.each([
    ["the channel, from the bot", MATTERMOST_SECRETS, MATTERMOST_CHANNEL, undefined],
    ["its requester alone, with no bot token", {}, MATTERMOST_CHANNEL, "alice"],
    ["its requester alone, with a wrong token", { MATTERMOST_BOT_TOKEN: "wrong" }, MATTERMOST_CHANNEL, "alice"],
    ["its requester alone, where the bot is not a member", MATTERMOST_SECRETS, mattermostId("other"), "alice"],
  ])("goes to %s", async (_, env, place, onlyFor) => {
    const responseUrl = `${mattermost.url}/hooks/commands/${mattermost.openHook(place, "alice")}`;
    const to = { service: "mattermost", place, detail: { user: "alice", responseUrl } };
    const before = mattermost.messages.length;
    await adapterFor("mattermost", settings.mattermost, env).post(place, "", {
      to,
      document: [paragraph("Preview."), step],
    });
    const shown = mattermost.messages
      .slice(before)
      .map((post) => [post.onlyFor, post.editableBy, post.text.includes("Only you")]);
    expect(shown).toEqual([[onlyFor, undefined, onlyFor !== undefined]]);
  });
});

test.each([
  'ci -m "Use std::vector<std::string>"',
  'ci -m "Drop <!--x--> and <#1> and <@bob>"',
  'ci -m "if (a < b) write &lt; as in <https://example.org/a>"',
  'ci -m "x = 1 &\n &amp;"',
])("Slack's %j is read as typed, whether or not it comes escaped", (line) => {
  expect([slackCommand(line), slackCommand(escapedBySlack(line))]).toEqual([{ line }, { line }]);
});

test("whatever Slack escapes is read back as it was typed", () => {
  const piece = fc.constantFrom(
    "<",
    ">",
    "&",
    "&lt;",
    "&amp;",
    "|",
    " ",
    "a::b",
    "https://example.org/a",
    "<@U1>",
    "!",
  );
  const typed = fc.array(piece).map((pieces) => `ci -m "${pieces.join("")}"`);
  return fc.assert(
    fc.property(typed, (line) => void expect(slackCommand(escapedBySlack(line))).toEqual({ line })),
    { seed: 1, numRuns: 500 },
  );
});
