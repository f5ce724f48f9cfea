import { DurableObject } from "cloudflare:workers";
import { z } from "zod";
import { hasEnded, type Job } from "../../src/jobs/job.ts";
import type { Submission } from "../../src/jobs/request.ts";
import type { CallInput, CallOutput, JobLease, ReplyLease } from "../../src/jobs/runner-protocol.ts";
import { SECOND } from "../../src/time.ts";
import type { Env } from "../env.ts";
import { Blobs } from "./blobs.ts";
import { ConsoleDesk } from "./console-desk.ts";
import { Conversations } from "./conversations.ts";
import { Credentials } from "./credentials.ts";
import { Database } from "./database.ts";
import { Intake, type Receipt } from "./intake.ts";
import { JobQueue } from "./job-queue.ts";
import { JobRecords } from "./job-records.ts";
import { migrate } from "./migrations.ts";
import { Outbox } from "./outbox.ts";
import { Runners } from "./runners.ts";
import { Schedules } from "./schedules.ts";
import { Wakeups } from "./wakeups.ts";

const leaseSecondsSchema = z.coerce.number().min(1).max(30).catch(15);

/** The bot's only durable state. Each method that writes is one transaction. */
export class Ledger extends DurableObject<Env> {
  readonly #database = migrate(new Database(this.ctx.storage));
  readonly #blobs = new Blobs(this.#database);
  readonly #queue = new JobQueue(this.#database, this.#blobs);
  readonly #records = new JobRecords(this.#database, this.#blobs);
  readonly #conversations = new Conversations(this.#database, this.#blobs);
  readonly #outbox = new Outbox(this.#database, this.#blobs);
  readonly #runners = new Runners(this.#database, this.#blobs);
  readonly #credentials = new Credentials(this.#database);
  readonly #schedules = new Schedules(this.#blobs);
  readonly #intake = new Intake(this.#database, this.#queue, this.#outbox, this.#runners);
  readonly #wakeups = new Wakeups();
  readonly #leaseSeconds = leaseSecondsSchema.parse(this.env.FCM_BOT_LEASE_SECONDS);

  accept(submission: Submission, { callerTellsRefusal = false } = {}): Receipt & { runnerAlive: boolean } {
    const receipt = this.#database.transaction(() => this.#intake.accept(submission, callerTellsRefusal));
    this.#wakeups.wake(receipt.refusal === undefined ? "jobs" : "replies");
    return { ...receipt, runnerAlive: this.#runners.alive().length > 0 };
  }

  async waitForJob(id: string, seconds: number): Promise<Job | undefined> {
    const deadline = Date.now() + seconds * SECOND;
    for (let record = this.#records.find(id); record; record = this.#records.find(id)) {
      if (hasEnded(record) || Date.now() >= deadline) return this.#records.publicJob(record);
      await this.#wakeups.sleep(id, deadline - Date.now());
    }
    return undefined;
  }

  /** Runs every minute: queues the reports that are due, and prunes what is old. */
  tick(now: number): void {
    this.#database.transaction(() => {
      for (const report of this.#schedules.takeDue(this.#runners.manifest?.reports ?? [], now)) this.accept(report);
    });
    this.#database.transaction(() => {
      for (const store of [this.#records, this.#conversations, this.#runners, this.#credentials]) store.prune(now);
    });
  }

  /** What the console reads, and its sign-in. */
  console(): ConsoleDesk {
    return new ConsoleDesk({
      records: this.#records,
      conversations: this.#conversations,
      outbox: this.#outbox,
      runners: this.#runners,
      credentials: this.#credentials,
      wakeups: this.#wakeups,
    });
  }

  // What follows is the runner's protocol.

  register({ runner, manifest }: CallInput<"register">): CallOutput<"register"> {
    this.#database.transaction(() => {
      this.#runners.seen(runner);
      this.#runners.publish(manifest);
      this.#schedules.adopt(manifest.reports, Date.now());
    });
    return { leaseSeconds: this.#leaseSeconds };
  }

  deregister({ runner }: CallInput<"deregister">): void {
    this.#runners.forget(runner);
  }

  /** Resolves to true as soon as there is something to lease, or to false when the time is up. */
  async waitForWork(queue: "jobs" | "replies", milliseconds: number): Promise<boolean> {
    const deadline = Date.now() + milliseconds;
    for (;;) {
      if (queue === "jobs") this.#queue.requeueLapsed();
      if (queue === "jobs" ? this.#queue.hasRunnable() : this.#outbox.hasDue()) return true;
      if (Date.now() >= deadline) return false;
      const next = (queue === "jobs" ? this.#queue.nextLapse() : this.#outbox.nextDue()) ?? deadline;
      await this.#wakeups.sleep(queue, Math.min(next, deadline) - Date.now());
    }
  }

  leaseJobs({ runner, most }: CallInput<"leaseJobs">): JobLease[] {
    return this.#leaseSome(most, (until) => {
      const job = this.#queue.leaseNext(runner, until);
      if (!job) return undefined;
      this.#wakeups.wake(job.id);
      const { conversation, ...lease } = job;
      if (conversation === null) return { ...lease, state: {} };
      return {
        ...lease,
        state: this.#conversations.state(conversation),
        pending: this.#conversations.pendingIn(conversation),
      };
    });
  }

  leaseReplies({ most }: CallInput<"leaseReplies">): ReplyLease[] {
    return this.#leaseSome(most, (until) => this.#outbox.leaseNext(until));
  }

  heartbeat({ runner, leases }: CallInput<"heartbeat">): CallOutput<"heartbeat"> {
    const until = Date.now() + this.#leaseSeconds * SECOND;
    this.#runners.seen(runner);
    return { lapsed: leases.filter((lease) => !this.#queue.renew(lease, until) && !this.#outbox.renew(lease, until)) };
  }

  reportProgress({ lease, progress }: CallInput<"reportProgress">): void {
    const job = this.#queue.heldBy(lease);
    if (!job) return;
    this.#queue.setProgress(job.id, progress);
    this.#wakeups.wake(job.id);
  }

  findPending({ id }: CallInput<"findPending">): CallOutput<"findPending"> {
    return this.#conversations.pending(id) ?? null;
  }

  beginWrite({ lease, targets, intent }: CallInput<"beginWrite">): CallOutput<"beginWrite"> {
    return this.#database.transaction(() => {
      this.#queue.requeueLapsed();
      const job = this.#queue.heldBy(lease);
      if (!job) return "lapsed";
      const availability = intent.pending ? this.#conversations.availability(intent.pending.id, job.id) : "free";
      if (availability === "gone") return "superseded";
      if (availability === "taken" || !this.#queue.lock(job.id, targets, intent)) return "busy";
      if (intent.pending) this.#conversations.claim(intent.pending.id, job.id);
      return "locked";
    });
  }

  completeJob({ lease, completion }: CallInput<"completeJob">): CallOutput<"completeJob"> {
    return this.#database.transaction(() => {
      const job = this.#queue.heldBy(lease);
      if (!job) return "lapsed";
      const { state, dropPending, putPending, replies } = completion;
      if (dropPending !== undefined) {
        if (this.#conversations.availability(dropPending, job.id) !== "free") return "superseded";
        this.#conversations.dropPending(dropPending);
      }
      if (putPending) this.#conversations.putPending(putPending);
      if (state && job.conversation !== null) this.#conversations.setState(job.conversation, state);
      this.#queue.end(job.id, completion);
      this.#outbox.add(job.id, replies);
      this.#wakeups.wake(job.id, "jobs", ...(replies.length > 0 ? ["replies"] : []));
      return "stored";
    });
  }

  settleReply(settlement: CallInput<"settleReply">): void {
    this.#database.transaction(() => this.#outbox.settle(settlement));
    this.#wakeups.wake("replies");
  }

  submit({ submissions }: CallInput<"submit">): void {
    for (const submission of submissions) this.accept(submission);
  }

  readCursor({ name, initial }: CallInput<"readCursor">): string {
    const stored = this.#blobs.get(z.string(), `cursor:${name}`);
    if (stored === undefined) this.writeCursor({ name, value: initial });
    return stored ?? initial;
  }

  writeCursor({ name, value }: CallInput<"writeCursor">): void {
    this.#blobs.put(`cursor:${name}`, value);
  }

  async issueLogin({ person }: CallInput<"issueLogin">): Promise<CallOutput<"issueLogin">> {
    return { token: await this.#credentials.issue("login", person) };
  }

  #leaseSome<Lease>(most: number, leaseNext: (until: number) => Lease | undefined): Lease[] {
    return this.#database.transaction(() => {
      const leases: Lease[] = [];
      while (leases.length < most) {
        const lease = leaseNext(Date.now() + this.#leaseSeconds * SECOND);
        if (!lease) break;
        leases.push(lease);
      }
      return leases;
    });
  }
}
