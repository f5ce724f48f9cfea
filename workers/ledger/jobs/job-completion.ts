import { CommandError } from "../../../src/command-error.ts";
import { line } from "../../../src/document/document.ts";
import {
  CHECK_THE_LOG,
  type Completion,
  failureAnswer,
  howToFindCommit,
  type Reply,
} from "../../../src/jobs/completion.ts";
import type { JobRequest } from "../../../src/jobs/request.ts";
import { limits } from "../../../src/limits.ts";
import type { Counters } from "./counters.ts";
import type { JobQueue } from "./job-queue.ts";
import type { Outbox } from "./outbox.ts";
import type { Runners } from "./runners.ts";
import type { Wakeups } from "./wakeups.ts";

interface Stores {
  queue: JobQueue;
  outbox: Outbox;
  runners: Runners;
  counters: Counters;
  wakeups: Wakeups;
  /** Called for every job that ends, however it ends. It may add to the job's answer. */
  onJobEnd(id: string, completion: Completion): Completion;
}

/** Completes jobs: stores the answer, queues the replies and updates the counters. */
export class JobCompletion {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  complete(id: string, ending: Completion): void {
    const { queue, outbox, counters, wakeups, onJobEnd } = this.#stores;
    const completion = onJobEnd(id, ending);
    const { answer, replies } = completion;
    counters.countJob(answer.error?.code ?? "done", Date.now() - queue.end(id, completion));
    outbox.add(id, replies);
    wakeups.wake(id, "jobs", ...(replies.length > 0 ? ["replies"] : []));
  }

  /** Fails a job without a runner's help. */
  fail(id: string, { sender, replyTo }: Pick<JobRequest, "sender" | "replyTo">, error: CommandError): void {
    const audience = sender.service === "schedule" ? "everyone" : "sender";
    this.complete(id, {
      answer: failureAnswer(error),
      person: this.#stores.runners.personBehind(sender),
      projects: [],
      replies: replyTo.map((to): Reply => ({ to, audience })),
    });
  }

  /** Queues again each job whose lease has lapsed, and fails those that have had all their tries. */
  recoverLapsed(): void {
    const { queue, counters, wakeups } = this.#stores;
    for (const { id, tries } of queue.requeueLapsed()) {
      counters.add("lapses");
      wakeups.wake("jobs");
      const beganWrite = queue.intentOf(id) !== undefined;
      // One that began a write gets a last lease, in which the runner only looks for its commit.
      if (tries >= limits.triesPerJob + Number(beganWrite)) this.fail(id, queue.requestOf(id), givenUp(id, beganWrite));
    }
  }
}

function givenUp(id: string, beganWrite: boolean): CommandError {
  const cause = `The runner stopped each time it ran this command, so it was given up after ${limits.triesPerJob} tries.`;
  const advice = `Tell an administrator: the job is ${id}.`;
  if (!beganWrite) return new CommandError("internal", `${cause} Nothing was committed. ${advice}`);
  return new CommandError("internal", line`${cause} ${howToFindCommit(id)} ${advice}`, CHECK_THE_LOG);
}
