import { readSoleCommand, type TypedCommand } from "./typed-command.ts";

/** A user, a channel, a broadcast or a link, in the forms that Slack writes. */
const SLACK_TOKEN =
  /<([@#][A-Z][A-Z\d]+|!(?:here|channel|everyone|subteam\^\w+)|(?:[a-zA-Z][\w+]*:\/\/|mailto:|tel:)[^\s<>|]+)(?:\|([^<>]*))?>/g;

/** Escaped text has none of these outside a token. */
const BARE_CHARACTER = /[<>]|&(?!amp;|lt;|gt;)/;

/**
 * A slash command's text as its author typed it. Whether Slack puts in links and entities is a setting of the app,
 * which a request does not show, so text that Slack cannot have escaped is left alone.
 */
export function slackCommand(text: string): TypedCommand {
  if (BARE_CHARACTER.test(text.replace(SLACK_TOKEN, " "))) return readSoleCommand(text);
  const unlinked = text.replace(SLACK_TOKEN, (_, target, label) => typedFor(target, label));
  return readSoleCommand(unlinked.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&"));
}

function typedFor(target: string, label: string | undefined): string {
  if (/^[@#!]/.test(target)) {
    return (target.startsWith("#") ? "#" : "@") + (label || target.slice(1)).replace(/^[@#]/, "");
  }
  if (label === undefined) return target;
  // Slack takes a file such as setup.sh for a web site, and a ticket or a revision is often pasted as a link.
  const linkedBySlack = target.replace(/^(?:https?:\/\/|mailto:|tel:)/, "") === label;
  return linkedBySlack || /^[#r]?\d+$/.test(label) ? label : target;
}
