import { readSoleCommand, type TypedCommand } from "./typed-command.ts";

/** A slash command's text as its author typed it, without the links and entities that Slack put in. */
export function slackCommand(text: string): TypedCommand {
  const unlinked = text.replace(/<((?:[@#!]|[a-z][\w+]*:)[^\s<>|]+)(?:\|([^<>]*))?>/gi, (_, target, label) =>
    typedFor(target, label),
  );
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
