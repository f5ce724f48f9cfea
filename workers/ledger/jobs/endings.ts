import { CommandError } from "../../../src/command-error.ts";
import { line } from "../../../src/document/document.ts";
import { type Completion, failureAnswer, type Reply } from "../../../src/jobs/completion.ts";
import { CHECK_THE_LOG, howToFindCommit } from "../../../src/jobs/lost-commit.ts";
import type { JobRequest } from "../../../src/jobs/request.ts";
import { limits } from "../../../src/limits.ts";
import type { JobQueue } from "./job-queue.ts";
import type { Outbox } from "./outbox.ts";
import type { Runners } from "./runners.ts";
import type { Tallies } from "./tallies.ts";
import type { Wakeups } from "./wakeups.ts";

interface Stores {
  queue: JobQueue;
  outbox: Outbox;
  runners: Runners;
  tallies: Tallies;
  wakeups: Wakeups;
  /** Hears of every job that ends, however it ends, and may add to what it says. */
  settle(id: string, completion: Completion): Completion;
}

/** The ways in which a job ends. Each stores its answer, queues its replies and counts it. */
export class Endings {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  complete(id: string, ending: Completion): void {
    const { queue, outbox, tallies, wakeups, settle } = this.#stores;
    const completion = settle(id, ending);
    const { answer, replies } = completion;
    tallies.countJob(answer.error?.code ?? "done", Date.now() - queue.end(id, completion));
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
    const { queue, tallies, wakeups } = this.#stores;
    for (const { id, tries } of queue.requeueLapsed()) {
      tallies.add("lapses");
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
