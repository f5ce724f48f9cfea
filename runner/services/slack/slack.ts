import type { Sender } from "../../../src/jobs/request.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { paragraph } from "../../../src/reply/document.ts";
import { renderPlainText } from "../../../src/reply/plain-text.ts";
import { shorten } from "../../../src/reply/shorten.ts";
import { renderSlackMessage } from "../../../src/reply/slack-blocks.ts";
import type { UserSettings } from "../../config/schema.ts";
import { DeliveryError, type Finding, type Service, type ServiceSetup } from "../service.ts";

const MESSAGE_CHARACTERS = 12_000;

export function createSlack({ config }: ServiceSetup): Service | undefined {
  const settings = config.slack;
  if (!settings) return undefined;
  const channels = new Map(Object.entries(settings.channels));

  return {
    name: "slack",
    hasPrivateReplies: true,
    trackers: [],
    pollers: [],
    accountsOf: (_id: string, user: UserSettings): string[] => (user.slack ? [user.slack] : []),
    isSender: (account: string, sender: Sender): boolean => account === sender.id,
    projectsAt: (place: string): string[] | undefined => channels.get(place),
    checkDestination: (): string => "Slack takes only replies to commands.",

    async post(reply: ReplyLease): Promise<void> {
      const url = URL.parse(reply.to.detail?.responseUrl ?? "");
      if (!url || !settings.response_hosts.includes(url.host)) {
        throw new DeliveryError("The response URL's host is not in slack.response_hosts.", "never");
      }
      const document = shorten(
        reply.document,
        paragraph("The rest is too long for a message."),
        (candidate) => renderPlainText(candidate).length <= MESSAGE_CHARACTERS,
      );
      const response = await fetch(url, {
        method: "POST",
        redirect: "error",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({
          ...renderSlackMessage(document),
          response_type: reply.audience === "everyone" ? "in_channel" : "ephemeral",
        }),
      });
      if (!response.ok) throw new Error(`Slack answered ${response.status}.`);
    },

    diagnose: async (): Promise<Finding[]> => [],
  };
}
