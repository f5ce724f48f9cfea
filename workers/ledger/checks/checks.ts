import type { Artifact } from "../../../src/changes/artifacts.ts";
import { count } from "../../../src/document/wording.ts";
import type { CallInput } from "../../../src/jobs/runner-protocol.ts";
import {
  type CheckState,
  hasNoChecker,
  hasVerdict,
  type Run,
  trySubscriber,
  type WantedCheck,
} from "../../../src/landing/checks.ts";
import { limits } from "../../../src/limits.ts";
import { randomId } from "../../../src/random-id.ts";
import { DAY, HOUR, SECOND } from "../../../src/time.ts";
import type { Counters } from "../jobs/counters.ts";
import { JOB_ID_LENGTH } from "../jobs/job-ids.ts";
import type { JobQueue } from "../jobs/job-queue.ts";
import type { Wakeups } from "../jobs/wakeups.ts";
import type { Blobs } from "../storage/blobs.ts";
import type { Database } from "../storage/database.ts";
import { Checkers } from "./checkers.ts";
import { type RunRow, Runs } from "./runs.ts";
import { type Subscriber, Subscribers } from "./subscribers.ts";

interface Stores {
  database: Database;
  blobs: Blobs;
  queue: JobQueue;
  counters: Counters;
  wakeups: Wakeups;
}

export interface CheckStatistics {
  name: string;
  checkers: number;
  waiting: number;
  running: number;
  oldestWaitingAt: number | null;
}

type Listener = (asker: string) => void;

/** A run's life, from the request to notifying its subscribers. Call each method that writes in a transaction. */
export class Checks {
  readonly runs: Runs;
  readonly subscribers: Subscribers;
  readonly checkers: Checkers;
  /** How long a checker may be silent. */
  readonly term: number;
  readonly #stores: Stores;
  readonly #listeners: Listener[] = [];
  /** When each run was first seen to have no checker. */
  #noCheckerSince = new Map<string, number>();

  constructor(stores: Stores, leaseSeconds: number) {
    this.#stores = stores;
    this.term = leaseSeconds * SECOND;
    this.runs = new Runs(stores.database, stores.blobs);
    this.subscribers = new Subscribers(stores.database, stores.blobs);
    this.checkers = new Checkers(stores.database, this.term);
    // No checker could renew a lease while the edge was down.
    this.runs.extendLeases(Date.now() + this.term);
  }

  /** The listener is called for each verdict that has a subscriber, and for each of their runs that has no checker. */
  onNews(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /** A job that is tried again starts nothing twice. */
  ask(job: string, request: CallInput<"askChecks">): Run[] {
    const { candidate, blueprint, checks, again, asker, followUp } = request;
    if (this.subscribers.find(asker)?.candidate !== candidate) this.forget(asker);
    const newest = new Map(this.runs.newestOf(candidate).map((run) => [run.name, run]));
    for (const check of checks) {
      const run = newest.get(check.name);
      if (run && (!again.includes(check.name) || run.state === "waiting" || run.job === job)) continue;
      if (run) this.#withdraw(run);
      this.#start(job, check, request);
    }
    const runs = this.read(candidate).filter((run) => checks.some(({ name }) => name === run.name));
    if (runs.every(hasVerdict)) return runs;
    if (blueprint) this.runs.putBlueprint(blueprint);
    this.subscribers.add({ name: asker, candidate, followUp, warned: runs.some(hasNoChecker) });
    return runs;
  }

  read(candidate: string): Run[] {
    return this.runs.newestOf(candidate).map((run) => this.show(run));
  }

  show({ id, name, state, summary, url, askedAt, startedAt, endedAt, offered, withheld }: RunRow): Run {
    const times = { askedAt, startedAt: startedAt ?? undefined, endedAt: endedAt ?? undefined };
    const checkerAlive = Boolean(this.checkers.alive().get(name));
    const words = { summary: summary ?? undefined, url: url ?? undefined, withheld: withheld ?? undefined };
    return { id, name, state, ...words, ...times, offered, checkerAlive };
  }

  /** After a verdict that was posted, the checker needs a moment to send the files. */
  async artifactsOf(id: string): Promise<Artifact[]> {
    const run = this.runs.find(id);
    if (run && hasVerdict(run) && run.lease !== null) await this.#stores.wakeups.sleep(`run:${id}`, this.term);
    return this.runs.offer(id) ?? [];
  }

  /** Unsubscribes without notice. No checker starts on a candidate that has no subscriber. */
  forget(asker: string): void {
    const { candidate } = this.subscribers.find(asker) ?? {};
    if (candidate === undefined) return;
    this.subscribers.remove(asker);
    if (this.subscribers.of(candidate).length > 0) return;
    this.runs.dropWaiting(candidate);
    this.#notifySubscribers(candidate);
  }

  /** For a conversation whose pending change has been dropped or committed. */
  forgetTries(conversation: string): void {
    for (const { name } of this.subscribers.startingWith(trySubscriber(conversation))) this.forget(name);
  }

  /** The first verdict stands. */
  decide(run: RunRow, state: CheckState, summary: string | null): void {
    if (hasVerdict(run)) return;
    this.runs.update(run.id, { state, summary, endedAt: Date.now() });
    this.#stores.counters.add("verdicts", state);
    this.#stores.wakeups.wake(`run:${run.id}`);
    this.#notifySubscribers(run.candidate);
  }

  /** Ends a checker's hold. A run whose verdict can no longer come waits for another checker. */
  release(run: RunRow): void {
    this.runs.update(run.id, { lease: null, leaseUntil: null });
    if (run.state === "running" && !run.deferred) {
      this.runs.update(run.id, { state: "waiting", tokenDigest: null, summary: null, url: null, startedAt: null });
      this.#stores.wakeups.wake(`check:${run.name}`);
    }
    this.#stores.wakeups.wake(`run:${run.id}`);
    this.#notifySubscribers(run.candidate);
  }

  /** Deals with each run whose time is up, or whose checker has died. */
  recover(): void {
    const now = Date.now();
    for (const run of this.runs.overdue(now)) {
      const lost = run.state === "running" && !run.deferred;
      if (run.dueAt <= now) this.decide(run, "error", outOfTime(run));
      else if (lost && run.tries >= limits.triesPerJob) {
        this.decide(run, "error", `Its checker stopped each of the ${run.tries} times that it was tried.`);
      }
      this.release(this.runs.find(run.id) ?? run);
    }
  }

  /** Stops a command that has no subscriber left, if another run is waiting for a free checker. */
  preempt(run: RunRow): void {
    if (run.deferred || hasVerdict(run) || this.subscribers.of(run.candidate).length > 0) return;
    const next = this.runs.nextWaiting(run.name);
    if (!next || next.askedAt > Date.now() - this.term) return;
    this.#withdraw(run);
    this.#notifySubscribers(run.candidate);
  }

  /**
   * Tells each subscriber, once, of a run that has no checker. A checker that is only restarting gets time to come
   * back.
   */
  warnOfNoChecker(): void {
    const [now, alive] = [Date.now(), this.checkers.alive()];
    const unattended = this.runs.undecided().filter(({ name, state }) => state === "waiting" && !alive.get(name));
    this.#noCheckerSince = new Map(unattended.map(({ id }) => [id, this.#noCheckerSince.get(id) ?? now]));
    for (const { id, candidate } of unattended) {
      if (now - (this.#noCheckerSince.get(id) ?? now) < this.term) continue;
      for (const asker of this.subscribers.of(candidate).filter(({ warned }) => !warned)) {
        this.subscribers.add({ ...asker, warned: true });
        this.#tell(asker);
      }
    }
  }

  statistics(): CheckStatistics[] {
    const alive = this.checkers.alive();
    const undecided = Map.groupBy(this.runs.undecided(), ({ name }) => name);
    return Array.from(new Set([...alive.keys(), ...undecided.keys()]), (name) => {
      const { waiting = [], running = [] } = Object.groupBy(undecided.get(name) ?? [], ({ state }) => state);
      const oldestWaitingAt = waiting.length > 0 ? Math.min(...waiting.map(({ askedAt }) => askedAt)) : null;
      return {
        name,
        checkers: alive.get(name) ?? 0,
        waiting: waiting.length,
        running: running.length,
        oldestWaitingAt,
      };
    });
  }

  prune(now: number): void {
    this.runs.prune(now - limits.runDays * DAY);
    this.checkers.prune(now);
  }

  /** A follow-up waits for every verdict, but one failure is enough for the queue, which has others waiting. */
  #notifySubscribers(candidate: string): void {
    const runs = this.runs.newestOf(candidate);
    // A checker that still holds a run may yet send files.
    if (runs.some((run) => hasVerdict(run) && run.lease !== null)) return;
    const isComplete = runs.every(hasVerdict);
    if (isComplete) this.runs.dropBlueprint(candidate);
    for (const asker of this.subscribers.of(candidate)) {
      if (isComplete) this.subscribers.remove(asker.name);
      if (isComplete || (!asker.followUp && runs.some(hasVerdict))) this.#tell(asker);
    }
  }

  #tell({ name, followUp }: Subscriber): void {
    const id = randomId(JOB_ID_LENGTH);
    if (followUp) this.#stores.queue.add(id, { ...followUp, key: `verdicts:${id}` }, undefined);
    for (const listener of this.#listeners) listener(name);
    this.#stores.wakeups.wake("jobs");
  }

  #start(job: string, { name, hours }: WantedCheck, { candidate, projects }: CallInput<"askChecks">): void {
    const askedAt = Date.now();
    this.runs.add({
      ...{ id: randomId(JOB_ID_LENGTH), candidate, name, job, projects, hours, askedAt },
      ...{ state: "waiting", dueAt: askedAt + Math.ceil(hours * HOUR), tries: 0, deferred: false, offered: [] },
      ...{ tokenDigest: null, summary: null, url: null, withheld: null, startedAt: null, endedAt: null },
    });
    this.#stores.wakeups.wake(`check:${name}`);
  }

  /**
   * Its checker loses the lease, and so stops the command. A run with no verdict is deleted, so that it can never
   * count.
   */
  #withdraw(run: RunRow): void {
    if (hasVerdict(run)) this.runs.update(run.id, { lease: null, leaseUntil: null });
    else this.runs.drop(run.id);
    this.#stores.wakeups.wake(`run:${run.id}`);
  }
}

function outOfTime({ state, hours }: RunRow): string {
  const what = state === "waiting" ? "No checker took it" : "No verdict came";
  return `${what} within the limit of ${count(hours, "hour")} (check_hours).`;
}
