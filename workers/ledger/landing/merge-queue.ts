import type { Pending } from "../../../src/changes/pending.ts";
import { code, line, next, paragraph, withNotes } from "../../../src/document/document.ts";
import type { Completion, Reply } from "../../../src/jobs/completion.ts";
import { formatAddress, parseAddress } from "../../../src/jobs/conversation.ts";
import type { StoredEntry } from "../../../src/jobs/queue-protocol.ts";
import {
  conversationOf,
  describePosition,
  entryOfSubscriber,
  type QueueOrder,
  subscriberOf,
} from "../../../src/landing/queue.ts";
import { limits } from "../../../src/limits.ts";
import { randomId } from "../../../src/random-id.ts";
import { DAY, HOUR, SECOND } from "../../../src/time.ts";
import type { Checks } from "../checks/checks.ts";
import type { Conversations } from "../jobs/conversations.ts";
import type { JobQueue } from "../jobs/job-queue.ts";
import type { Wakeups } from "../jobs/wakeups.ts";
import { type Entries, type EntryCounts, STEP_KEY } from "./entries.ts";
import type { Freezes } from "./freezes.ts";

/** Nothing tells the ledger that an owners file has changed, so a waiting entry is checked again this often. */
const RECHECK_INTERVAL = HOUR;

interface Stores {
  entries: Entries;
  freezes: Freezes;
  jobs: JobQueue;
  conversations: Conversations;
  wakeups: Wakeups;
  checks: Checks;
}

export interface QueueStatistics extends EntryCounts {
  freezes: number;
}

type Order<Kind extends QueueOrder["do"]> = Extract<QueueOrder, { do: Kind }>;

/** The merge queues. Each step of an entry is an ordinary job. Call every method inside a transaction. */
export class MergeQueue {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    this.#stores = stores;
    stores.checks.onNews((asker) => this.wake(entryOfSubscriber(asker)));
  }

  /** Starts a step in each queue that is ready for one. */
  advance(): void {
    const { entries, jobs, wakeups } = this.#stores;
    for (const { sender, conversation, replyTo, ...entry } of entries.due(Date.now())) {
      const id = entry.job + randomId(6);
      const origin = { key: STEP_KEY + id, sender, conversation, replyTo, project: entry.target.project };
      jobs.add(id, { ...origin, line: `land ${entry.id}`, step: entry }, undefined);
      entries.beginStep(entry.id, id, Date.now() + RECHECK_INTERVAL);
      wakeups.wake("jobs");
    }
  }

  /** Makes one entry, or all of them, check again what it waits for. */
  wake(id?: string): void {
    this.#stores.entries.wake(id);
    this.advance();
  }

  /** Whether a job's order has come too late: its change has gone, or is being committed. */
  isSuperseded(job: string, { queue: order }: Completion): boolean {
    const id = order?.do === "join" ? order.entry.id : order?.do === "leave" ? order.id : undefined;
    return id !== undefined && this.#stores.conversations.availability(id, job) !== "free";
  }

  /** Remembers that a job has begun to commit a change, if that is queued and the job is no step of its own. */
  noteWrite(id: string, job: string): void {
    const entry = this.#stores.entries.find(id);
    if (!entry || job.startsWith(entry.job) || entry.triedBy.includes(job)) return;
    this.#stores.entries.revise({ ...entry, triedBy: [...entry.triedBy, job] });
  }

  /** When other work is previewed in its conversation, a queued change moves to a conversation of its own. */
  detachQueuedChange(conversation: string): void {
    const { entries, conversations } = this.#stores;
    const pending = conversations.pendingIn(conversation);
    if (pending && entries.find(pending.id)) this.#revise(pending.id, { conversation: conversationOf(pending.id) });
  }

  /** Updates the queues for a job that has ended, and returns the completion with any additions to its replies. */
  onJobEnd(job: string, completion: Completion): Completion {
    const updated = this.#onJobEnd(job, completion);
    this.advance();
    return updated;
  }

  /** A change does not expire while it waits for its turn, its checks or the end of a freeze. */
  keepFresh(now: number): void {
    for (const id of this.#stores.entries.expiringBy(now + DAY)) {
      this.#revise(id, { expiresAt: now + limits.pendingDays * DAY });
    }
  }

  #onJobEnd(job: string, completion: Completion): Completion {
    const { entries, freezes } = this.#stores;
    const { queue: order, dropPending } = completion;
    const stepped = entries.withStep(job);
    if (stepped) return order?.do === "wait" ? this.#wait(stepped, order, completion) : this.#end(stepped, completion);
    // Whatever took its entry out has said so.
    if (entries.isOrphan(job)) return { ...completion, replies: dropPending === undefined ? [] : completion.replies };

    if (completion.reviews?.some(({ kind }) => kind !== "credit")) entries.wake();
    if (order?.do === "join") return this.#join(job, order, completion);
    if (order?.do === "freeze") freezes.put(order.freeze);
    if (order?.do === "unfreeze") {
      freezes.lift(order.target);
      entries.wake();
    }
    const id = order?.do === "leave" ? order.id : dropPending;
    const superseded = id === undefined ? undefined : entries.find(id);
    return superseded ? this.#takeOut(superseded, completion) : completion;
  }

  #join(job: string, { entry, name, ticket = "" }: Order<"join">, completion: Completion): Completion {
    const { jobs, entries, conversations } = this.#stores;
    const { sender, conversation, replyTo } = jobs.requestOf(job);
    const home = parseAddress(ticket);
    const origin = { sender, conversation: conversation ?? "", replyTo: home ? [home] : replyTo };
    const claimant = conversations.claimant(entry.id);
    const position = entries.add({ ...entry, ...origin, triedBy: claimant === undefined ? [] : [claimant] });
    const lead = paragraph(line`${describePosition(position)} in the queue for ${code(name)}, as ${code(entry.id)}.`);
    const { document, result } = completion.answer;
    return { ...completion, answer: { document: [lead, ...document], result: { ...result, position } } };
  }

  #wait(entry: StoredEntry, { needs, seconds, progress, change }: Order<"wait">, completion: Completion): Completion {
    if (change) this.#revise(entry.id, { change });
    const delay = seconds === undefined ? RECHECK_INTERVAL : seconds * SECOND;
    this.#stores.entries.endStep({ ...entry, progress }, needs, Date.now() + delay);
    return completion;
  }

  /** It has landed, or else its step failed or was given up. */
  #end(entry: StoredEntry, completion: Completion): Completion {
    this.#remove(entry);
    const { answer, replies } = completion;
    if (!answer.error) return completion;
    return {
      ...completion,
      answer: { ...answer, document: [paragraph(line`${code(entry.id)} is out of the queue.`), ...answer.document] },
      replies: replies.map((reply) => ({ ...reply, audience: "everyone" })),
    };
  }

  /** Another command has cancelled, amended, dropped or confirmed it. */
  #takeOut(entry: StoredEntry, completion: Completion): Completion {
    this.#remove(entry);
    const { answer, replies, person = "Someone", putPending, queue: order } = completion;
    const cancelled = order?.do === "leave";
    const committed = answer.result?.revision;
    const action = putPending ? "amended it" : committed ? `committed it as r${committed}` : "dropped it";
    const news = paragraph(
      line`${code(entry.id)} is out of the queue, because ${person} ${cancelled ? "cancelled it" : action}.`,
    );
    const notice = [news, ...(putPending ? [next("To queue the new version", `land ${putPending.id}`)] : [])];
    const told = new Set(replies.map(({ to }) => formatAddress(to)));
    const elsewhere = entry.replyTo
      .filter((to) => !told.has(formatAddress(to)))
      .map((to): Reply => ({ to, audience: "everyone", document: notice }));
    const document = cancelled ? answer.document : withNotes(answer.document, [news]);
    return { ...completion, answer: { ...answer, document }, replies: [...replies, ...elsewhere] };
  }

  #remove({ id }: StoredEntry): void {
    this.#stores.entries.remove(id);
    this.#stores.checks.forget(subscriberOf(id));
  }

  #revise(id: string, fields: Partial<Pending>): void {
    const pending = this.#stores.conversations.pending(id);
    if (pending) this.#stores.conversations.revisePending({ ...pending, ...fields });
  }
}
