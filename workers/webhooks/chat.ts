import type { TypedCommand } from "../../src/comments/typed-command.ts";
import type { Submission } from "../../src/jobs/request.ts";
import type { LedgerStub } from "../http/env.ts";

/** A slash command or a button press. */
export interface Invocation {
  service: "slack" | "mattermost";
  /** The same for each delivery of it. */
  id: string;
  channel: string;
  user: { id: string; name: string | undefined };
  responseUrl: string | undefined;
  command: TypedCommand;
}

const WAITING = "No runner is connected, so your command is waiting. It will run as soon as one is back.";

/** In chat, each person has a conversation of their own in each channel. */
export function chatSubmission({ service, id, channel, user, responseUrl, command }: Invocation): Submission {
  return {
    key: `${service}:${id}`,
    sender: { service, name: user.name || user.id, id: user.id },
    conversation: `${service}:${channel}:${user.id}`,
    replyTo: [{ service, place: channel, detail: { user: user.id, ...(responseUrl && { responseUrl }) } }],
    commands: [command],
  };
}

/** Stores an invocation, and gives what its sender must be told at once, if anything. */
export async function acceptInvocation(ledger: LedgerStub, invocation: Invocation): Promise<string | undefined> {
  const { refusal, runnerAlive } = await ledger.accept(chatSubmission(invocation), { callerTellsRefusal: true });
  if (refusal !== undefined) return `Nothing was run. ${refusal}`;
  return runnerAlive ? undefined : WAITING;
}
