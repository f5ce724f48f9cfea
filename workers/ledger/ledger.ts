import { DurableObject } from "cloudflare:workers";
import { z } from "zod";
import type { BackupPage, BackupRecord } from "../../src/jobs/backup.ts";
import { hasEnded, type Job } from "../../src/jobs/job.ts";
import type { PollerHealth } from "../../src/jobs/poller-health.ts";
import type { Submission } from "../../src/jobs/request.ts";
import type { CallInput, CallOutput, JobLease, ReplyLease } from "../../src/jobs/runner-protocol.ts";
import { limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import { Backups } from "./backups.ts";
import { CheckerApi } from "./checks/checker-api.ts";
import { type CheckStatistics, Checks } from "./checks/checks.ts";
import { ChangeApi } from "./console/change-api.ts";
import { ChangeHistory } from "./console/change-history.ts";
import { ConsoleApi } from "./console/console-api.ts";
import { Credentials } from "./console/credentials.ts";
import { Conversations } from "./jobs/conversations.ts";
import { Counters, type Statistics } from "./jobs/counters.ts";
import { Intake, type Receipt } from "./jobs/intake.ts";
import { JobCompletion } from "./jobs/job-completion.ts";
import { JobIds } from "./jobs/job-ids.ts";
import { JobQueue } from "./jobs/job-queue.ts";
import { JobRecords } from "./jobs/job-records.ts";
import { Outbox } from "./jobs/outbox.ts";
import { Runners } from "./jobs/runners.ts";
import { Schedules } from "./jobs/schedules.ts";
import { Wakeups } from "./jobs/wakeups.ts";
import { Entries } from "./landing/entries.ts";
import { Freezes } from "./landing/freezes.ts";
import { MergeQueue, type QueueStatistics } from "./landing/merge-queue.ts";
import { Reviews } from "./landing/reviews.ts";
import { Blobs } from "./storage/blobs.ts";
import { Capacity } from "./storage/capacity.ts";
import { Database, takeBatch } from "./storage/database.ts";
import { migrate } from "./storage/migrations.ts";

/** The bindings that the ledger reads. */
export interface LedgerEnv {
  FCM_BOT_LEASE_SECONDS?: string;
  FCM_BOT_LEDGER_MEGABYTES?: string;
  FCM_BOT_JOB_DAYS?: string;
}

const leaseSecondsSchema = z.coerce.number().min(1).max(30).catch(15);
const jobDaysSchema = z.coerce.number().min(1).catch(limits.jobDays);

/** The bot's only durable state. Each method that writes is one transaction. */
export class Ledger extends DurableObject<LedgerEnv> {
  readonly #database = migrate(new Database(this.ctx.storage));
  readonly #blobs = new Blobs(this.#database);
  readonly #capacity = new Capacity(this.#database, this.env.FCM_BOT_LEDGER_MEGABYTES);
  readonly #queue = new JobQueue(this.#database, this.#blobs);
  readonly #records = new JobRecords(this.#database, this.#blobs);
  readonly #conversations = new Conversations(this.#database, this.#blobs);
  readonly #changeHistory = new ChangeHistory(this.#database, this.#records);
  readonly #outbox = new Outbox(this.#database, this.#blobs);
  readonly #runners = new Runners(this.#database, this.#blobs);
  readonly #credentials = new Credentials(this.#database);
  readonly #schedules = new Schedules(this.#blobs);
  readonly #counters = new Counters(this.#database);
  readonly #ids = new JobIds(this.#blobs);
  readonly #reviews = new Reviews(this.#database);
  readonly #wakeups = new Wakeups();
  readonly #entries = new Entries(this.#database);
  readonly #freezes = new Freezes(this.#database);
  /** Each part of the ledger takes the ones that it needs from here. */
  readonly #stores = {
    database: this.#database,
    blobs: this.#blobs,
    queue: this.#queue,
    records: this.#records,
    conversations: this.#conversations,
    changeHistory: this.#changeHistory,
    outbox: this.#outbox,
    runners: this.#runners,
    credentials: this.#credentials,
    counters: this.#counters,
    ids: this.#ids,
    reviews: this.#reviews,
    wakeups: this.#wakeups,
    entries: this.#entries,
    freezes: this.#freezes,
  };
  readonly #jobCompletion: JobCompletion = new JobCompletion({
    ...this.#stores,
    onJobEnd: (id, completion) => this.#mergeQueue.onJobEnd(id, completion),
  });
  readonly #intake = new Intake(this.#database, this.#queue, this.#jobCompletion, this.#runners, this.#capacity);
  readonly #leaseSeconds = leaseSecondsSchema.parse(this.env.FCM_BOT_LEASE_SECONDS);
  readonly #checks = new Checks(this.#stores, this.#leaseSeconds);
  readonly #mergeQueue = new MergeQueue({ ...this.#stores, jobs: this.#queue, checks: this.#checks });
  readonly #backups = new Backups({ ...this.#stores, checks: this.#checks });

  constructor(ctx: DurableObjectState, env: LedgerEnv) {
    super(ctx, env);
    // No runner could renew a lease while the edge was down, and that should not cost its job a try.
    this.#queue.extendLeases(this.#leaseEnd());
  }

  async accept(
    submission: Submission,
    { callerTellsRefusal = false } = {},
  ): Promise<Receipt & { runnerAlive: boolean }> {
    const ids = await this.#ids.of(submission);
    const receipt = this.#database.transaction(() => this.#intake.accept(submission, ids, callerTellsRefusal));
    this.#wakeups.wake("jobs");
    // The answer to the first delivery may have been lost, with the refusal that its caller was to show.
    const refusal = receipt.repeated && callerTellsRefusal ? this.#records.refusalOf(receipt.jobs) : receipt.refusal;
    return { ...receipt, refusal, runnerAlive: this.#runners.alive().length > 0 };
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
      this.#jobCompletion.recoverLapsed();
      this.#checks.recover();
      this.#mergeQueue.keepFresh(now);
      const reports = this.#schedules.takeDue(this.#runners.manifest?.reports ?? [], now);
      for (const report of reports) this.#intake.accept(report);
      if (reports.length > 0) this.#wakeups.wake("jobs");
    });
    this.#database.transaction(() => {
      for (const store of [this.#records, this.#changeHistory])
        store.prune(now, jobDaysSchema.parse(this.env.FCM_BOT_JOB_DAYS));
      for (const store of [this.#conversations, this.#runners, this.#credentials, this.#checks]) store.prune(now);
    });
  }

  statistics(): Statistics & { runners: number; pollers: PollerHealth[] } {
    return { ...this.#counters.read(), runners: this.#runners.alive().length, pollers: this.#runners.pollers() };
  }

  checkStatistics(): CheckStatistics[] {
    return this.#checks.statistics();
  }

  queueStatistics(): QueueStatistics {
    return { ...this.#entries.count(), freezes: this.#freezes.all().length };
  }

  size(): ReturnType<Capacity["read"]> {
    return this.#capacity.read();
  }

  isInUse(): boolean {
    return this.#records.hasAny();
  }

  backupPage(after: string): BackupPage {
    return this.#backups.page(after);
  }

  restore(records: BackupRecord[]): void {
    this.#database.transaction(() => {
      for (const record of records) this.#backups.restore(record);
    });
  }

  /** What the console reads, and its sign-in. */
  console(): ConsoleApi {
    return new ConsoleApi(this.#stores);
  }

  /** What the console shows of pending changes and queues. */
  changeApi(): ChangeApi {
    return new ChangeApi({ ...this.#stores, checks: this.#checks });
  }

  /** What checkers call, and whoever posts a verdict. */
  checkerApi(): CheckerApi {
    return new CheckerApi(this.#database, this.#checks, this.#wakeups);
  }

  // What follows is the runner's protocol.

  register({ runner, manifest }: CallInput<"register">): CallOutput<"register"> {
    this.#database.transaction(() => {
      this.#runners.register(runner, manifest);
      this.#schedules.adopt(manifest.reports, Date.now());
      // The rules and the roles may be new.
      this.#mergeQueue.wake();
    });
    return { leaseSeconds: this.#leaseSeconds };
  }

  deregister({ runner }: CallInput<"deregister">): void {
    this.#database.transaction(() => {
      this.#runners.forget(runner);
      this.#queue.handBack(runner);
    });
    this.#wakeups.wake("jobs");
  }

  leaseJobs(poll: CallInput<"leaseJobs">): Promise<JobLease[]> {
    this.#database.transaction(() => this.#jobCompletion.recoverLapsed());
    return this.#leaseOrWait("jobs", poll, (until) => {
      const job = this.#queue.leaseNext(poll.runner, until);
      if (!job) return undefined;
      this.#wakeups.wake(job.id);
      const { conversation, ...lease } = job;
      if (conversation === null) return { ...lease, state: {} };
      // An intent holds the whole change, and both together might not fit in a message.
      const pending = job.intent ? undefined : this.#conversations.pendingIn(conversation);
      const queued = pending && this.#entries.find(pending.id) !== undefined;
      return { ...lease, state: this.#conversations.state(conversation), pending, queued };
    });
  }

  leaseReplies(poll: CallInput<"leaseReplies">): Promise<ReplyLease[]> {
    return this.#leaseOrWait("replies", poll, (until) => this.#outbox.leaseNext(until));
  }

  heartbeat({ runner, leases, pollers }: CallInput<"heartbeat">): CallOutput<"heartbeat"> {
    const until = this.#leaseEnd();
    // With every checker dead, nothing else would notice a lost run before the next tick.
    this.#database.transaction(() => {
      this.#checks.recover();
      this.#checks.warnOfNoChecker();
    });
    // An entry can fall due by time alone, or by a restore.
    this.#database.transaction(() => this.#mergeQueue.advance());
    return {
      lapsed: leases.filter((lease) => !this.#queue.renew(lease, until) && !this.#outbox.renew(lease, until)),
      registered: this.#runners.seen(runner, pollers),
    };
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

  readReviews({ subject }: CallInput<"readReviews">): CallOutput<"readReviews"> {
    return this.#reviews.of(subject);
  }

  beginWrite({ lease, targets, intent }: CallInput<"beginWrite">): CallOutput<"beginWrite"> {
    return this.#database.transaction(() => {
      this.#jobCompletion.recoverLapsed();
      const job = this.#queue.heldBy(lease);
      if (!job) return "lapsed";
      if (intent.pending && this.#conversations.availability(intent.pending.id, job.id) !== "free") return "superseded";
      if (this.#entries.isOrphan(job.id)) return "superseded";
      if (!this.#queue.lock(job.id, targets, intent)) return "busy";
      if (intent.pending) {
        this.#conversations.claim(intent.pending.id, job.id);
        this.#mergeQueue.noteWrite(intent.pending.id, job.id);
      }
      return "locked";
    });
  }

  completeJob({ lease, completion }: CallInput<"completeJob">): CallOutput<"completeJob"> {
    return this.#database.transaction(() => {
      const job = this.#queue.heldBy(lease);
      if (!job) return "lapsed";
      if (this.#mergeQueue.isSuperseded(job.id, completion)) return "superseded";
      const { state, dropPending, putPending } = completion;
      if (dropPending !== undefined) {
        const free = this.#conversations.availability(dropPending, job.id) === "free";
        // A commit is reported even if its pending change has meanwhile been pruned.
        if (!free && !this.#queue.intentOf(job.id)) return "superseded";
        const gone = this.#conversations.pending(dropPending);
        if (gone) this.#changeHistory.record(gone, job.id, completion);
        if (gone && !putPending) this.#checks.forgetTries(gone.conversation);
        this.#conversations.dropPending(dropPending);
      }
      if (putPending) {
        this.#mergeQueue.detachQueuedChange(putPending.conversation);
        this.#conversations.putPending(putPending);
      }
      for (const event of completion.reviews ?? []) this.#reviews.record(event);
      if (state && job.conversation !== null) this.#conversations.setState(job.conversation, state);
      this.#jobCompletion.complete(job.id, completion);
      return "stored";
    });
  }

  settleReply(result: CallInput<"settleReply">): void {
    this.#database.transaction(() => {
      const verdict = this.#outbox.recordDelivery(result);
      if (verdict) this.#counters.add("replies", verdict);
    });
    this.#wakeups.wake("replies");
  }

  async submit({ submissions }: CallInput<"submit">): Promise<void> {
    for (const submission of submissions) await this.accept(submission);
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

  claimCode({ code, person }: CallInput<"claimCode">): CallOutput<"claimCode"> {
    return this.#credentials.codes.claim(code, person);
  }

  revokeSessions({ person }: CallInput<"revokeSessions">): CallOutput<"revokeSessions"> {
    return { sessions: this.#database.transaction(() => this.#credentials.revoke(person)) };
  }

  askChecks(request: CallInput<"askChecks">): CallOutput<"askChecks"> {
    const job = this.#queue.heldBy(request.lease);
    return job ? this.#database.transaction(() => this.#checks.ask(job.id, request)) : null;
  }

  readChecks({ candidate }: CallInput<"readChecks">): CallOutput<"readChecks"> {
    this.#database.transaction(() => this.#checks.recover());
    return this.#checks.read(candidate);
  }

  findTried({ conversation }: CallInput<"findTried">): CallOutput<"findTried"> {
    return this.#conversations.pendingIn(conversation)?.id ?? null;
  }

  readOffer({ run }: CallInput<"readOffer">): Promise<CallOutput<"readOffer">> {
    return this.#checks.artifactsOf(run);
  }

  listFreezes(): CallOutput<"listFreezes"> {
    return this.#freezes.all();
  }

  listEntries({ project }: CallInput<"listEntries">): CallOutput<"listEntries"> {
    return this.#entries.list(project);
  }

  #leaseEnd(): number {
    return Date.now() + this.#leaseSeconds * SECOND;
  }

  /**
   * A poll that had to wait comes back empty, and the runner asks again. The edge is not told when a caller hangs up,
   * so a lease given at the end of a wait could go to a runner that has died since.
   */
  async #leaseOrWait<Lease>(
    queue: "jobs" | "replies",
    { most, waitSeconds }: CallInput<"leaseJobs">,
    leaseNext: (until: number) => Lease | undefined,
  ): Promise<Lease[]> {
    const until = this.#leaseEnd();
    const leases = this.#database.transaction(() => takeBatch(most, () => leaseNext(until)));
    const deadline = Date.now() + waitSeconds * SECOND;
    const store = queue === "jobs" ? this.#queue : this.#outbox;
    while (leases.length === 0 && Date.now() < deadline) {
      await this.#wakeups.sleep(queue, Math.min(store.nextDue() ?? deadline, deadline) - Date.now());
      if (store.hasDue()) break;
    }
    return leases;
  }
}
