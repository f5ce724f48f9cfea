import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../src/time.ts";
import { type Log, messageOf } from "../log.ts";

interface WorkLoop<Lease> {
  /** How many items may run at once. */
  capacity: number;
  lease(most: number): Promise<Lease[]>;
  work(lease: Lease): Promise<void>;
  /** The id of the job that the work is for. */
  jobOf(lease: Lease): string;
}

/** Leases and runs items until `stop` aborts, then finishes those that are running. */
export async function runWorkLoop<Lease>(loop: WorkLoop<Lease>, stop: AbortSignal, log: Log): Promise<void> {
  const inHand = new Set<Promise<void>>();
  while (!stop.aborted) {
    while (inHand.size >= loop.capacity) await Promise.race(inHand);
    try {
      for (const lease of await loop.lease(loop.capacity - inHand.size)) {
        const work: Promise<void> = loop
          .work(lease)
          .catch((error: unknown) => {
            log.warn({ job: loop.jobOf(lease) }, `The work was dropped, and will be leased again: ${messageOf(error)}`);
          })
          .finally(() => inHand.delete(work));
        inHand.add(work);
      }
    } catch (error) {
      if (!stop.aborted) log.error(`Cannot lease work: ${messageOf(error)}`);
      await pause(5 * SECOND, stop);
    }
  }
  await Promise.all(inHand);
}

/** Runs a task now and again after each pause, until `stop` aborts. A failure is logged once, until it changes. */
export async function repeat(
  task: () => Promise<void>,
  milliseconds: number | (() => number),
  stop: AbortSignal,
  log: Log,
): Promise<void> {
  let lastProblem: string | undefined;
  while (!stop.aborted) {
    try {
      await task();
      lastProblem = undefined;
    } catch (error) {
      const problem = messageOf(error);
      if (!stop.aborted && problem !== lastProblem) log.warn(problem);
      lastProblem = problem;
    }
    await pause(typeof milliseconds === "number" ? milliseconds : milliseconds(), stop);
  }
}

/** Sleeps, or stops sleeping when `stop` aborts. */
export async function pause(milliseconds: number, stop: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal: stop }).catch(() => undefined);
}
