import { randomUUID } from "node:crypto";
import { until } from "../support/sandbox.ts";

/** What Slack and Mattermost have in common: messages, and response URLs that take 5 posts within 30 minutes. */
export function createChatLog<Message extends object>({ hooksPostAsSender = false } = {}) {
  type Shown = Message & { channel: string; onlyFor: string | undefined; editableBy?: string };
  const messages: Shown[] = [];
  const hooks = new Map<string, { channel: string; user: string; usesLeft: number; posted: Shown[] }>();

  return {
    messages,
    openHook(channel: string, user: string) {
      const id = randomUUID();
      hooks.set(id, { channel, user, usesLeft: 5, posted: [] });
      return id;
    },
    /** Gives false if the hook is spent. */
    useHook(id: string, message: Message & { response_type?: string }) {
      const hook = hooks.get(id);
      if (!hook || hook.usesLeft-- <= 0) return false;
      const shown = {
        ...message,
        channel: hook.channel,
        onlyFor: message.response_type === "in_channel" ? undefined : hook.user,
        editableBy: hooksPostAsSender && message.response_type === "in_channel" ? hook.user : undefined,
      };
      hook.posted.push(shown);
      messages.push(shown);
      return true;
    },
    /** As if 30 minutes had passed. */
    expireHook: (id: string) => void hooks.delete(id),
    /** A function that waits for the answer to an invocation that is about to be sent. */
    answerTo(hook: string | undefined) {
      const before = messages.length;
      return () =>
        until(
          "a reply",
          () =>
            hooks.get(hook ?? "")?.posted[0] ??
            messages.slice(before).find((shown) => !hooks.values().some(({ posted }) => posted.includes(shown))),
        );
    },
  };
}
