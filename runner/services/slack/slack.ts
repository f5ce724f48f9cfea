import type { Document } from "../../../src/document/document.ts";
import type { Sender } from "../../../src/jobs/request.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { renderSlackMessage, type SlackMessage } from "../../../src/markup/slack-blocks.ts";
import type { UserSettings } from "../../config/schema.ts";
import type { HeldLease } from "../../edge/leases.ts";
import { postToResponseUrl } from "../connection.ts";
import { findSecret } from "../secret.ts";
import {
  DeliveryError,
  type Finding,
  fitReply,
  runDiagnostics,
  type Service,
  type ServiceSetup,
  warning,
} from "../service.ts";
import { ChannelForbidden, callSlack } from "./web-api.ts";

const MESSAGE_BLOCKS = 50;

/** Slack refuses long messages well before 50 full blocks, and nobody reads one this long in a channel. */
const MESSAGE_CHARACTERS = 12_000;

const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

export function createSlack({ config, env }: ServiceSetup): Service | undefined {
  if (!config.slack) return undefined;
  const settings = config.slack;
  const channels = new Map(Object.entries(settings.channels));
  const hasBotToken = findSecret(env, "SLACK_BOT_TOKEN") !== undefined;

  function allowedUrl(text: string): URL {
    const url = URL.parse(text);
    const isSecure = url?.protocol === "https:" || (url?.protocol === "http:" && LOOPBACK.test(url.hostname));
    if (url && isSecure && settings.response_hosts.includes(url.host)) return url;
    throw new DeliveryError(`The response URL is not HTTPS on one of slack.response_hosts: ${url?.origin}.`, "never");
  }

  async function post(reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const { place: channel, detail: { responseUrl, user } = {} } = reply.to;
    const render = (document: Document): SlackMessage => renderSlackMessage(document, config.public_url);
    const message = fitReply(reply, config.public_url, render, fitsInMessage);
    const isPrivate = reply.audience === "sender";

    await heldLease.assertHeld();
    if (responseUrl !== undefined) {
      const response = { ...message, response_type: isPrivate ? "ephemeral" : "in_channel", replace_original: false };
      if (await postToResponseUrl(allowedUrl(responseUrl), response, settings.timeout_seconds)) return;
    }
    if (!hasBotToken) throw new DeliveryError("With no response URL left, posting needs SLACK_BOT_TOKEN.", "never");
    try {
      if (isPrivate) await callSlack(settings, env, "chat.postEphemeral", { ...message, channel, user });
      else await callSlack(settings, env, "chat.postMessage", { ...message, channel });
    } catch (error) {
      // A slash command works in channels that the app is not in. Its sender can still be told directly.
      if (!(error instanceof ChannelForbidden) || user === undefined) throw error;
      await callSlack(settings, env, "chat.postMessage", { ...message, channel: user });
    }
  }

  return {
    name: "slack",
    hasPrivateReplies: true,
    trackers: [],
    pollers: [],
    accountsOf: (_id: string, user: UserSettings): string[] => (user.slack ? [user.slack] : []),
    isSender: (account: string, sender: Sender): boolean => account === sender.id,
    projectsAt: (place: string): string[] | undefined => channels.get(place),
    checkDestination: (place: string): string | undefined =>
      /^[CDGUW][A-Z\d]+$/.test(place) ? undefined : 'write a Slack channel by its id, as in "slack:C024BE91L".',
    post,

    diagnose: (): Promise<Finding[]> =>
      runDiagnostics("Slack", async () => {
        if (!hasBotToken)
          return warning("Set SLACK_BOT_TOKEN, or reports and replies after 30 minutes are not posted.");
        const { user, scopes } = await callSlack(settings, env, "auth.test", {});
        if (scopes?.includes("chat:write") === false)
          throw new Error("Add the scope chat:write, and reinstall the app.");
        return `Signed in as ${user}.`;
      }),
  };
}

function fitsInMessage({ blocks }: SlackMessage): boolean {
  return blocks.length <= MESSAGE_BLOCKS && JSON.stringify(blocks).length <= MESSAGE_CHARACTERS;
}
