import type { Document } from "../../src/document/document.ts";
import { cutNotice, shorten } from "../../src/document/shorten.ts";
import type { Address } from "../../src/jobs/conversation.ts";
import type { Sender } from "../../src/jobs/request.ts";
import type { ReplyLease } from "../../src/jobs/runner-protocol.ts";
import type { Config } from "../config/load-config.ts";
import type { UserSettings } from "../config/schema.ts";
import type { EdgeClient } from "../edge/edge-client.ts";
import type { HeldLease } from "../edge/leases.ts";
import { type Log, messageOf } from "../log.ts";
import type { Tracker } from "./tracker.ts";

export interface ServiceSetup {
  config: Config;
  env: NodeJS.ProcessEnv;
  log: Log;
}

/** The runner's adapter for one outside service. It only translates. */
export interface Service {
  /** The part of an address before the colon, such as `github`. */
  readonly name: string;
  /** Whether a reply can be shown to its sender alone. */
  readonly hasPrivateReplies: boolean;
  readonly trackers: readonly Tracker[];
  readonly pollers: readonly Poller[];
  readonly pullRequests?: PullRequests;
  /** The ids under which a configured person appears on this service. */
  accountsOf(id: string, user: UserSettings): string[];
  /** Whether one of those ids is the sender's. */
  isSender(account: string, sender: Sender): boolean;
  /** The projects that a ticket or channel is linked to, or nothing if it may use them all. */
  projectsAt(place: string): readonly string[] | undefined;
  /** Why a report could not be posted to a place, if it could not. */
  checkDestination(place: string): string | undefined;
  /** Told when a command from this service starts to run. It must not throw or keep the job waiting. */
  pickedUp?(address: Address): void;
  /** Why a reply to an address is sure to be refused, if it is. Nothing is changed where nobody would be told. */
  whyNoReply?(address: Address): Promise<string | undefined>;
  /** Posts a reply, once if the service lets that be checked. Any error but `DeliveryError` means "try again". */
  post(reply: ReplyLease, heldLease: HeldLease): Promise<void>;
  /** Tries each connection and permission, for `fcm-bot doctor`. */
  diagnose(): Promise<Finding[]>;
}

/** Looks for commands that no webhook brought. */
export interface Poller {
  readonly name: string;
  readonly seconds: number;
  poll(edge: EdgeClient, stop: AbortSignal): Promise<void>;
  /** Stores how far it has read, after its last poll. Nothing is lost if this fails. */
  leave(edge: EdgeClient, deadline: AbortSignal): Promise<void>;
}

export interface NewPullRequest {
  repository: string;
  /** The branch that it offers, and the one that it would be merged into. */
  head: string;
  base: string;
  title: string;
  body: Document;
}

export interface PullRequests {
  /** The service's name for the repository that a project's Git remote is, if that is clear. */
  repositoryAt(remote: string, project: string): string | undefined;
  /** Opens one unless it is open already, and gives its address. */
  open(wanted: NewPullRequest): Promise<string>;
}

/** One line of `fcm-bot doctor`. */
export interface Finding {
  subject: string;
  status: "ok" | "untried" | "warning" | "failed";
  /** What was seen and, unless all is well, how to fix it. */
  detail: string;
}

/** A failure to post that says whether, and when, to try again. */
export class DeliveryError extends Error {
  readonly retry: "never" | { afterSeconds: number };

  constructor(message: string, retry: DeliveryError["retry"]) {
    super(message);
    this.retry = retry;
  }
}

/** What a check saw: a sentence if all is well. */
export type Observation = string | Omit<Finding, "subject">;

export function warning(detail: string): Observation {
  return { status: "warning", detail };
}

/** Runs a service's checks in order. The first one connects, so if that fails the rest are left out. */
export async function runDiagnostics(
  subject: string,
  ...checks: (() => Promise<Observation> | Observation)[]
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const check of checks) {
    try {
      const seen = await check();
      findings.push(typeof seen === "string" ? { subject, status: "ok", detail: seen } : { subject, ...seen });
    } catch (error) {
      findings.push({ subject, status: "failed", detail: messageOf(error) });
    }
    if (findings[0]?.status === "failed") break;
  }
  return findings;
}

/** Renders as much of a reply as a service takes. */
export function fitReply<Message>(
  { document, job }: ReplyLease,
  publicUrl: string | undefined,
  render: (document: Document) => Message,
  fits: (message: Message) => boolean,
): Message {
  return render(shorten(document, cutNotice(job, publicUrl), (candidate) => fits(render(candidate))));
}
