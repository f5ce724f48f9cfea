import { z } from "zod";
import { CommandError } from "../../../src/command-error.ts";
import { maskPasswords, maskUrlPasswords } from "../../../src/commands/mask-passwords.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import { describeBytes, limits } from "../../../src/limits.ts";
import { randomId } from "../../../src/random-id.ts";
import { MINUTE } from "../../../src/time.ts";
import type { Capacity } from "../storage/capacity.ts";
import { type Database, jsonColumn } from "../storage/database.ts";
import type { JobCompletion } from "./job-completion.ts";
import { JOB_ID_LENGTH } from "./job-ids.ts";
import type { JobQueue } from "./job-queue.ts";
import type { Runners } from "./runners.ts";

export interface Receipt {
  jobs: string[];
  /** It was delivered before, and these are the first delivery's jobs. */
  repeated: boolean;
  /** The limit that it was past. Its one job, if there was room to store it, has already failed with this message. */
  refusal?: string;
}

const jobsSchema = jsonColumn(z.array(z.string()));
const countSchema = z.number();

/** Turns submissions into jobs: each one once, and within the limits. */
export class Intake {
  readonly #database: Database;
  readonly #queue: JobQueue;
  readonly #jobCompletion: JobCompletion;
  readonly #runners: Runners;
  readonly #capacity: Capacity;

  constructor(database: Database, queue: JobQueue, jobCompletion: JobCompletion, runners: Runners, capacity: Capacity) {
    this.#database = database;
    this.#queue = queue;
    this.#jobCompletion = jobCompletion;
    this.#runners = runners;
    this.#capacity = capacity;
  }

  /** With `callerTellsRefusal`, a refusal is not queued as a reply, because the caller shows it at once. */
  accept(typed: Submission, ids: readonly string[] = [], callerTellsRefusal = false): Receipt {
    const submission = withoutPasswords(typed);
    const { commands, ...origin } = submission;
    if (commands.length === 0) return { jobs: [], repeated: false };
    const earlier = this.#database.value(jobsSchema, "SELECT jobs FROM submissions WHERE key = ?", origin.key);
    if (earlier) return { jobs: earlier, repeated: true };

    // Page views are soon pruned, so the console stays open. A report has nobody to try again, and must not stop the tick.
    const isExempt = origin.conversation === null || origin.sender.service === "schedule";
    const full = isExempt ? undefined : this.#capacity.refusal();
    if (full !== undefined && callerTellsRefusal) return { jobs: [], repeated: false, refusal: full };
    // A refusal takes room too, so it is stored only to be posted.
    if (full !== undefined && (origin.replyTo.length === 0 || !this.#capacity.hasReserve())) {
      throw Object.assign(new Error(full), { full: true });
    }

    const allowance = this.#allowanceOf(submission);
    const refusal = full ?? sizeRefusal(typed) ?? this.#loadRefusal(submission, allowance);
    const idOf = (index: number): string => ids[index] ?? randomId(JOB_ID_LENGTH);
    const jobs =
      refusal === undefined
        ? commands.map((command, index) => this.#queue.add(idOf(index), { ...origin, ...command }, allowance))
        : [this.#refuse(idOf(0), submission, refusal, callerTellsRefusal)];
    if (origin.conversation !== null) {
      this.#database.run("INSERT INTO submissions VALUES (?, ?)", origin.key, JSON.stringify(jobs));
    }
    return { jobs, repeated: false, refusal };
  }

  #allowanceOf({ sender, conversation }: Submission): string | undefined {
    if (sender.service === "api" || sender.service === "schedule") return undefined;
    const who = this.#runners.personBehind(sender) ?? `${sender.service}:${sender.id ?? sender.name}`;
    return `${conversation === null ? "views" : "commands"}:${who}`;
  }

  #loadRefusal({ commands, conversation, sender }: Submission, allowance: string | undefined): string | undefined {
    const queued = this.#database.value(countSchema, "SELECT count(*) FROM jobs WHERE status = 'queued'") ?? 0;
    if (queued + commands.length > limits.queueDepth && sender.service !== "schedule") {
      return `The queue is at its limit of ${limits.queueDepth} commands. Check that a runner is alive, then try again.`;
    }
    if (allowance === undefined) return undefined;
    const [most, things] =
      conversation === null ? [limits.pageViewsPerMinute, "page views"] : [limits.commandsPerMinute, "commands"];
    const query = "SELECT count(*) FROM jobs WHERE allowance = ? AND created_at > ?";
    const recent = this.#database.value(countSchema, query, allowance, Date.now() - MINUTE) ?? 0;
    return recent + commands.length > most
      ? `You are over the limit of ${most} ${things} a minute. Wait a minute, then try again.`
      : undefined;
  }

  #refuse(id: string, { commands, ...origin }: Submission, refusal: string, callerTellsRefusal: boolean): string {
    this.#queue.add(id, { ...origin, line: commands[0]?.line.slice(0, 200) ?? "" }, undefined);
    const told = { ...origin, replyTo: callerTellsRefusal ? [] : origin.replyTo };
    this.#jobCompletion.fail(id, told, new CommandError("limit", `Nothing was run. ${refusal}`));
    return id;
  }
}

/** The bot takes no password, but people paste whole `svn` lines. What is past a limit is refused, so it is not read. */
function withoutPasswords({ commands, project, ...origin }: Submission): Submission {
  return {
    ...origin,
    project: project && maskUrlPasswords(project),
    commands: commands.map((command, index) => ({
      ...command,
      line: index < limits.commandsPerComment ? maskPasswords(command.line.slice(0, limits.commandCharacters)) : "",
    })),
  };
}

function sizeRefusal({ commands }: Submission): string | undefined {
  if (commands.length > limits.commandsPerComment) {
    return `That is ${commands.length} commands, and the limit is ${limits.commandsPerComment} in a comment. Split them up.`;
  }
  if (commands.some(({ line }) => line.length > limits.commandCharacters)) {
    return `The command is over the limit of ${limits.commandCharacters} characters. Shorten it.`;
  }
  if (commands.some(({ attachment }) => new TextEncoder().encode(attachment).length > limits.attachmentBytes)) {
    return `The patch or file is over the limit of ${describeBytes(limits.attachmentBytes)}. Commit it from a checkout.`;
  }
  return undefined;
}
