import { buttonClaim, buttonsOf, sign } from "../../../src/comments/buttons.ts";
import { type Document, paragraph } from "../../../src/document/document.ts";
import type { Sender } from "../../../src/jobs/request.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { MATTERMOST, renderMarkdown } from "../../../src/markup/markdown.ts";
import type { UserSettings } from "../../config/schema.ts";
import type { HeldLease } from "../../edge/leases.ts";
import { ifAbsent, postToResponseUrl, StatusError } from "../connection.ts";
import { findSecret } from "../secret.ts";
import {
  DeliveryError,
  type Finding,
  fitReply,
  type Observation,
  runDiagnostics,
  type Service,
  type ServiceSetup,
  warning,
} from "../service.ts";
import { BotAccount, type Post } from "./bot-account.ts";

const POST_CHARACTERS = 16_383;
const ID = /^[a-z\d]{26}$/;
const PRIVATE_PREVIEW =
  "Only you can see this preview, because the bot's own account cannot post here. An administrator can give it a token and add it to the channel.";

export function createMattermost({ config, env }: ServiceSetup): Service | undefined {
  if (!config.mattermost) return undefined;
  const { url, channels, timeout_seconds: timeoutSeconds } = config.mattermost;
  const publicUrl = config.public_url;
  const bot = new BotAccount(url, timeoutSeconds, env);
  const commandToken = findSecret(env, "MATTERMOST_COMMAND_TOKEN");

  /** A press has to reach the edge, be signed, and be answered with no response URL. Without those, there are none. */
  async function buttonsFor(channel: string, document: Document): Promise<object[] | undefined> {
    if (publicUrl === undefined || commandToken === undefined || !bot.exists) return undefined;
    const actions = buttonsOf(document).map(async ({ id, label, command }) => ({
      id,
      type: "button",
      name: label,
      style: id === "confirm" ? "primary" : "default",
      integration: {
        url: `${publicUrl.replace(/\/$/, "")}/webhooks/mattermost`,
        context: { command, signature: await sign(commandToken, buttonClaim(channel, command)) },
      },
    }));
    return actions.length > 0 ? [{ actions: await Promise.all(actions) }] : undefined;
  }

  // Only the hook's id is taken from a response URL, so a reply can go nowhere but to the configured server.
  function hookAt(responseUrl: string | undefined): URL | undefined {
    const [path] = /\/hooks\/commands\/[\w-]+$/.exec(responseUrl ?? "") ?? [];
    return path === undefined ? undefined : new URL(url + path);
  }

  async function compose(reply: ReplyLease): Promise<Post> {
    const render = (document: Document): string => renderMarkdown(document, publicUrl, MATTERMOST);
    const message = fitReply(reply, publicUrl, render, (candidate) => candidate.length <= POST_CHARACTERS);
    return { message, props: { attachments: await buttonsFor(reply.to.place, reply.document) } };
  }

  async function post(reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const isReport = reply.to.detail === undefined;
    if (isReport || reply.audience === "sender" || !isPreview(reply.document)) return answer(reply, heldLease);
    // A post through a response URL belongs to the requester, who could edit what a maintainer then confirms.
    const preview = await compose(reply);
    await heldLease.assertHeld();
    if (bot.exists && (await bot.postInChannel(reply.to.place, preview).then(() => true, ifForbidden))) return;
    const document = [paragraph(PRIVATE_PREVIEW), ...reply.document];
    await answer({ ...reply, audience: "sender", document }, heldLease);
  }

  async function answer(reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const { place: channel, detail: { responseUrl, user } = {} } = reply.to;
    const { message, props } = await compose(reply);
    const isPrivate = reply.audience === "sender";

    await heldLease.assertHeld();
    const hook = hookAt(responseUrl);
    const response = {
      text: message,
      ...props,
      response_type: isPrivate ? "ephemeral" : "in_channel",
      skip_slack_parsing: true,
    };
    if (hook && (await postToResponseUrl(hook, response, timeoutSeconds))) return;
    if (!bot.exists) throw new DeliveryError("With no response URL left, posting needs MATTERMOST_BOT_TOKEN.", "never");

    const inChannel = (): Promise<void> => bot.postInChannel(channel, { message, props });
    if (user === undefined) return inChannel();
    // A slash command works in channels that the bot is not in. Its sender can still be told directly.
    if (!isPrivate && (await inChannel().then(() => true, ifAbsent))) return;
    await bot.postDirectly(user, { message, props: {} });
  }

  async function checkChannel(channel: string): Promise<Observation> {
    const isMember = await bot.checkMembership(channel).then(() => true, ifAbsent);
    return isMember ? `The bot is in the channel ${channel}.` : warning(`Add the bot to the channel ${channel}.`);
  }

  return {
    name: "mattermost",
    hasPrivateReplies: true,
    trackers: [],
    pollers: [],
    accountsOf: (_id: string, user: UserSettings): string[] => (user.mattermost ? [user.mattermost] : []),
    // People can change their own user names, so only the id counts.
    isSender: (account: string, sender: Sender): boolean => account === sender.id,
    projectsAt: (place: string): string[] | undefined => (Object.hasOwn(channels, place) ? channels[place] : undefined),
    checkDestination: (place: string): string | undefined =>
      ID.test(place) ? undefined : "write a Mattermost channel by its id, which has 26 letters and digits.",
    post,

    diagnose(): Promise<Finding[]> {
      const loss =
        "only its requester sees a preview, there are no buttons, and reports and replies after 30 minutes are not posted";
      if (!bot.exists) return runDiagnostics("Mattermost", () => warning(`Set MATTERMOST_BOT_TOKEN, or ${loss}.`));
      return runDiagnostics(
        "Mattermost",
        async () => `Signed in as ${(await bot.whoami()).username}.`,
        () =>
          publicUrl !== undefined && commandToken !== undefined
            ? "Previews have buttons."
            : warning(
                "Previews have no buttons. They need public_url, and MATTERMOST_COMMAND_TOKEN on the runner too.",
              ),
        ...Object.keys(channels).map((channel) => () => checkChannel(channel)),
      );
    },
  };
}

/** A preview ends by asking for its confirmation, or by pointing to its conflicts. */
function isPreview(document: Document): boolean {
  return document.some((block) => block.kind === "next" && /^(?:confirm|conflicts)\b/.test(block.command));
}

/** For `catch`: gives false if the bot's token is refused, or it is not in the channel. */
function ifForbidden(error: unknown): false {
  if (error instanceof StatusError && [401, 403, 404].includes(error.status)) return false;
  throw error;
}
