import { RpcTarget } from "cloudflare:workers";
import type { RunDetail } from "../../../src/console/protocol.ts";
import type { CheckerInput, CheckerOutput, RunOrder, VerdictBody } from "../../../src/jobs/check-protocol.ts";
import { hasVerdict } from "../../../src/landing/checks.ts";
import { HOUR } from "../../../src/time.ts";
import type { Wakeups } from "../jobs/wakeups.ts";
import type { Database } from "../storage/database.ts";
import { digestOf, newToken } from "../storage/digest.ts";
import type { Checks } from "./checks.ts";
import type { RunRow } from "./runs.ts";

interface Secret {
  token: string;
  digest: string;
}

/** The ledger's API for checkers, and for those who follow a run. `check` is the one that the caller's token is for. */
export class CheckerApi extends RpcTarget {
  readonly #database: Database;
  readonly #checks: Checks;
  readonly #wakeups: Wakeups;

  constructor(database: Database, checks: Checks, wakeups: Wakeups) {
    super();
    this.#database = database;
    this.#checks = checks;
    this.#wakeups = wakeups;
  }

  async issueToken(check: string, revoke: boolean): Promise<string> {
    const { token, digest } = await newSecret();
    this.#database.transaction(() => {
      if (revoke) this.#checks.checkers.revoke(check);
      this.#checks.checkers.allow(digest, check);
    });
    return token;
  }

  async checkBehind(token: string): Promise<string | undefined> {
    return this.#checks.checkers.checkOf(await digestOf(token));
  }

  async join(check: string, { checker }: CheckerInput<"join">): Promise<null> {
    this.#checks.checkers.seen(checker, check);
    return null;
  }

  /** As with jobs, no lease is given at the end of a wait, because the caller may have died since. */
  async takeRun(check: string, { checker }: CheckerInput<"takeRun">): Promise<CheckerOutput<"takeRun">> {
    const secret = await newSecret();
    const order = this.#database.transaction(() => {
      this.#checks.checkers.seen(checker, check);
      this.#checks.recover();
      return this.#lease(check, secret);
    });
    if (!order) await this.#wakeups.sleep(`check:${check}`, this.#checks.term / 3);
    return order;
  }

  async watchRun(
    check: string,
    { checker, lease, output }: CheckerInput<"watchRun">,
  ): Promise<CheckerOutput<"watchRun">> {
    const { runs, checkers, term } = this.#checks;
    const leaseState = (run: RunRow | undefined): CheckerOutput<"watchRun"> =>
      run ? (run.deferred && hasVerdict(run) ? "decided" : "held") : "lapsed";
    checkers.seen(checker, check);
    this.#whileHeld(check, lease, (held) => {
      runs.update(held.id, { leaseUntil: Date.now() + term });
      if (output !== undefined) runs.putOutput(held.id, output);
      this.#checks.preempt(held);
    });
    const run = this.#heldBy(check, lease);
    if (run && leaseState(run) === "held") await this.#wakeups.sleep(`run:${run.id}`, term / 5);
    return leaseState(this.#heldBy(check, lease));
  }

  async deferRun(check: string, { lease, output }: CheckerInput<"deferRun">): Promise<null> {
    this.#whileHeld(check, lease, ({ id }) => {
      this.#checks.runs.update(id, { deferred: true });
      this.#checks.runs.putOutput(id, output);
      this.#wakeups.wake(`run:${id}`);
    });
    return null;
  }

  async finishRun(
    check: string,
    { lease, verdict, output, offer, withheld }: CheckerInput<"finishRun">,
  ): Promise<null> {
    const { runs } = this.#checks;
    this.#whileHeld(check, lease, (held) => {
      if (output !== undefined) runs.putOutput(held.id, output);
      if (offer?.length) runs.putOffer(held.id, offer);
      if (withheld) runs.update(held.id, { withheld });
      if (verdict) this.#checks.decide(held, verdict.state, verdict.summary || null);
      const run = runs.find(held.id) ?? held;
      // A checker that was asked to stop hands its run back, which should not count as a try.
      if (!hasVerdict(run)) runs.update(run.id, { tries: run.tries - 1 });
      this.#checks.release(run);
    });
    return null;
  }

  async openRuns(_check: string, { ids }: CheckerInput<"openRuns">): Promise<CheckerOutput<"openRuns">> {
    return ids.filter((id) => {
      const run = this.#checks.runs.find(id);
      return run !== undefined && (!hasVerdict(run) || run.lease !== null);
    });
  }

  async leave(check: string, { checker }: CheckerInput<"leave">): Promise<null> {
    this.#checks.checkers.forget(checker, check);
    return null;
  }

  /** Stores a verdict unless the run has one, and gives the run's state. Nothing, if the token is not the run's. */
  async postVerdict(id: string, token: string, body: VerdictBody): Promise<RunRow["state"] | undefined> {
    const digest = await digestOf(token);
    return this.#database.transaction(() => {
      this.#checks.recover();
      const run = this.#checks.runs.find(id);
      if (run?.tokenDigest !== digest) return undefined;
      if (hasVerdict(run)) return run.state;
      this.#checks.runs.update(id, { url: body.url || run.url, summary: body.summary || null });
      if (hasVerdict(body)) this.#checks.decide(run, body.state, body.summary || null);
      return body.state;
    });
  }

  /** A run for the console, with the projects that its output may reveal. */
  async showRun(id: string): Promise<{ detail: RunDetail; projects: string[] } | undefined> {
    const { runs } = this.#checks;
    const run = runs.find(id);
    return (
      run && { detail: { ...this.#checks.show(run), job: run.job, output: runs.output(id) }, projects: run.projects }
    );
  }

  #lease(check: string, { token, digest }: Secret): RunOrder | null {
    const { runs, term } = this.#checks;
    const run = runs.nextWaiting(check);
    if (!run) return null;
    const blueprint = runs.blueprint(run.candidate);
    if (!blueprint) {
      this.#checks.decide(run, "error", "The ledger no longer holds the change that was to be checked.");
      return null;
    }
    const [lease, now] = [crypto.randomUUID(), Date.now()];
    const times = { startedAt: now, leaseUntil: now + term, dueAt: now + Math.ceil(run.hours * HOUR) };
    runs.update(run.id, { state: "running", tries: run.tries + 1, lease, tokenDigest: digest, ...times });
    runs.dropOutput(run.id);
    return { id: run.id, lease, token, blueprint };
  }

  #heldBy(check: string, lease: string): RunRow | undefined {
    const run = this.#checks.runs.heldBy(lease);
    return run?.name === check ? run : undefined;
  }

  /** What comes under a lapsed lease changes nothing. */
  #whileHeld(check: string, lease: string, work: (run: RunRow) => void): void {
    this.#database.transaction(() => {
      this.#checks.recover();
      const run = this.#heldBy(check, lease);
      if (run) work(run);
    });
  }
}

async function newSecret(): Promise<Secret> {
  const token = newToken();
  return { token, digest: await digestOf(token) };
}
