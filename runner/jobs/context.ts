import type { Pending } from "../../src/changes/pending.ts";
import type { Command, CommandName } from "../../src/commands/catalogue.ts";
import type { Document, Line } from "../../src/document/document.ts";
import type { ConversationState, Ticket } from "../../src/jobs/conversation.ts";
import type { JobLease } from "../../src/jobs/runner-protocol.ts";
import type { QueueOrder } from "../../src/landing/queue.ts";
import type { ReviewEvent } from "../../src/landing/reviews.ts";
import type { Person } from "../../src/roles.ts";
import type { Config } from "../config/load-config.ts";
import type { EdgeClient } from "../edge/edge-client.ts";
import type { HeldLease } from "../edge/leases.ts";
import type { Log, Redact } from "../log.ts";
import type { Site } from "../repositories/site.ts";
import type { Services } from "../services/services.ts";
import type { Access } from "./access.ts";

/** What every job in a runner shares. */
export interface Resources {
  config: Config;
  env: NodeJS.ProcessEnv;
  edge: EdgeClient;
  site: Site;
  services: Services;
  log: Log;
  redact: Redact;
}

/** All that a command's handler is given. It reaches projects only through `access`. */
export interface Context extends Omit<Resources, "site"> {
  job: JobLease;
  heldLease: HeldLease;
  person: Person;
  access: Access;
  /** The ticket that this conversation is, if it is one. */
  ticket: Ticket | undefined;
  /** What the bot assumed. The reply says so, whether or not the command succeeds. */
  assumptions: Line[];
  /** Tells whoever is watching in the console what is happening. */
  progress(text: string): void;
}

/** What a command did. Only `document` is required. */
export interface Outcome {
  document: Document;
  result?: Record<string, unknown>;
  /** Replaces these fields of what the conversation remembers. */
  remember?: ConversationState;
  dropPending?: Pick<Pending, "id" | "conversation" | "job">;
  putPending?: Pending;
  /** What to store about reviews, with the end of the job. */
  reviews?: ReviewEvent[];
  /** Something was committed, so a whole chat channel should see the reply. */
  committed?: boolean;
  /** What to tell the tickets that a branch belongs to. */
  announcements?: { project: string; tickets: number[]; document: Document }[];
  /** Sent in place of `document`, to the sender alone, and never stored with the job. */
  privateDocument?: Document;
  /** The job keeps its answer, but no reply is posted. */
  quiet?: boolean;
  queue?: QueueOrder;
}

export type Handler<Name extends CommandName> = (context: Context, command: Command<Name>) => Promise<Outcome>;

/** Each report is a call to the edge, so quick work makes none. */
const QUIET_MILLISECONDS = 500;

/** Gives a function to call as each of `total` items is done. Now and then it reports "`doing`: 3 of 20". */
export function countProgress(progress: Context["progress"] | undefined, doing: string, total: number): () => void {
  let [done, reportedAt] = [0, performance.now()];
  return (): void => {
    done++;
    if (performance.now() - reportedAt < QUIET_MILLISECONDS) return;
    reportedAt = performance.now();
    progress?.(`${doing}: ${done.toLocaleString("en")} of ${total.toLocaleString("en")}`);
  };
}
