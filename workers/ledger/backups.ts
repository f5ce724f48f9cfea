import { z } from "zod";
import { CommandError } from "../../src/command-error.ts";
import { maskPasswords, maskUrlPasswords } from "../../src/commands/mask-passwords.ts";
import { line } from "../../src/document/document.ts";
import { type BackupPage, type BackupRecord, type EndedJob, endedJobSchema } from "../../src/jobs/backup.ts";
import { type Answer, answerSchema, CHECK_THE_LOG, failureAnswer, howToFindCommit } from "../../src/jobs/completion.ts";
import { maskPreviewedMessage, maskStored } from "../../src/jobs/mask-stored.ts";
import { checkSections, restoreCheckRecord } from "./checks/check-backups.ts";
import type { Checks } from "./checks/checks.ts";
import type { Conversations } from "./jobs/conversations.ts";
import type { JobIds } from "./jobs/job-ids.ts";
import { type QueueTables, queueSections, restoreQueueRecord } from "./landing/queue-backups.ts";
import type { Reviews } from "./landing/reviews.ts";
import type { Blobs } from "./storage/blobs.ts";
import { type Database, jsonColumn, takeBatch } from "./storage/database.ts";

const RECORDS_PER_PAGE = 1000;

const namesSchema = jsonColumn(z.array(z.string()));
const jobRowSchema = endedJobSchema.omit({ answer: true }).extend({ projects: namesSchema, sequence: z.number() });
const submissionRowSchema = z.object({ key: z.string(), jobs: namesSchema });

const JOBS = `
  SELECT sequence, id, submission, conversation, service, sender, line, tries, person, projects,
    created_at AS createdAt, started_at AS startedAt, coalesce(ended_at, created_at) AS endedAt
  FROM jobs WHERE sequence > ? AND conversation IS NOT NULL ORDER BY sequence LIMIT 1`;

/** Returns the record after a cursor in one part of the ledger, and that record's cursor. */
type Section = (after: string) => [place: string, record: BackupRecord] | undefined;

interface Stores extends QueueTables {
  database: Database;
  blobs: Blobs;
  conversations: Conversations;
  ids: JobIds;
  reviews: Reviews;
  checks: Checks;
}

/** Copies the ledger out and in, a page at a time, while the bot runs. Each record stands on its own. */
export class Backups {
  readonly #stores: Stores;

  constructor(stores: Stores) {
    this.#stores = stores;
  }

  /** `after` is a section's number, a colon and a place in it. It is empty for the first page. */
  page(after: string): BackupPage {
    const [, number = "0", start = ""] = /^(\d+):(.*)$/s.exec(after) ?? [];
    const sections = this.#sections();
    let [section, place] = [Number(number), start];
    const records = takeBatch(RECORDS_PER_PAGE, () => {
      for (; section < sections.length; [section, place] = [section + 1, ""]) {
        const found = sections[section]?.(place);
        if (!found) continue;
        place = found[0];
        return found[1];
      }
      return undefined;
    });
    return { records, next: section < sections.length ? `${section}:${place}` : null };
  }

  /** Adds what the ledger lacks and keeps what it has, so a restore can be repeated. */
  restore(record: BackupRecord): void {
    const { database, conversations, ids } = this.#stores;
    if (record.kind === "salt") ids.salt = record.salt;
    else if (record.kind === "review") this.#stores.reviews.restore(record.fact);
    else if (record.kind === "job") this.#restoreJob(withoutPasswords(record.job));
    else if (record.kind === "submission") {
      database.run("INSERT OR IGNORE INTO submissions VALUES (?, ?)", record.key, JSON.stringify(record.jobs));
    } else if (record.kind === "conversation") {
      conversations.setState(record.name, { ...record.state, ...conversations.state(record.name) });
    } else if (record.kind === "check-token" || record.kind === "run" || record.kind === "asker") {
      restoreCheckRecord(this.#stores.checks, record);
    } else if (record.kind === "freeze" || record.kind === "queue-entry") {
      restoreQueueRecord(this.#stores, record);
    } else if (!conversations.pendingIn(record.pending.conversation)) {
      const { change } = record.pending;
      conversations.putPending({ ...record.pending, change: { ...change, message: maskUrlPasswords(change.message) } });
    }
  }

  // Keys come after jobs, so that a job that arrives during the backup cannot be in it without its key.
  #sections(): Section[] {
    const { database, blobs, conversations, ids } = this.#stores;
    return [
      (after) => (after === "" ? ["salt", { kind: "salt", salt: ids.salt }] : undefined),
      (after) => {
        const [row] = database.rows(jobRowSchema, JOBS, Number(after));
        if (!row) return undefined;
        const { sequence, ...job } = row;
        const answer = blobs.get(answerSchema, `answer:${job.id}`) ?? unfinished(job.id);
        return [String(sequence), { kind: "job", job: { ...job, answer } }];
      },
      (after) => {
        const query = "SELECT key, jobs FROM submissions WHERE key > ? ORDER BY key LIMIT 1";
        const [row] = database.rows(submissionRowSchema, query, after);
        return row && [row.key, { kind: "submission", ...row }];
      },
      (after) => {
        const name = blobs.nameAfter("conversation:", after);
        return name === undefined
          ? undefined
          : [name, { kind: "conversation", name, state: conversations.state(name) }];
      },
      (after) => {
        const id = blobs.nameAfter("pending:", after);
        const pending = id === undefined ? undefined : conversations.pending(id);
        return pending && [pending.id, { kind: "pending", pending }];
      },
      (after) => {
        const row = this.#stores.reviews.after(Number(after));
        return row && [String(row.sequence), { kind: "review", fact: row.fact }];
      },
      ...checkSections(this.#stores.checks),
      ...queueSections(this.#stores),
    ];
  }

  #restoreJob({ answer, ...job }: EndedJob): void {
    const { database, blobs } = this.#stores;
    const added = database.exists(
      `INSERT OR IGNORE INTO jobs (id, submission, conversation, service, sender, line, tries, person, projects,
         created_at, started_at, ended_at, status, error_code)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING 1`,
      ...[job.id, job.submission, job.conversation, job.service, job.sender, job.line, job.tries, job.person],
      ...[JSON.stringify(job.projects), job.createdAt, job.startedAt, job.endedAt],
      ...[answer.error ? "failed" : "done", answer.error?.code ?? null],
    );
    if (added) blobs.put(`answer:${job.id}`, answer);
  }
}

/** An older bot stored passwords as they were pasted. */
function withoutPasswords({ line: typed, answer, ...job }: EndedJob): EndedJob {
  const masked = maskStored(answer, typed, answer.error !== undefined);
  return { ...job, line: maskPasswords(typed), answer: { ...masked, document: maskPreviewedMessage(masked.document) } };
}

function unfinished(id: string): Answer {
  const cause = "The bot was restored from a backup that was made before this command ended. It was not run again.";
  return failureAnswer(new CommandError("internal", line`${cause} ${howToFindCommit(id)}`, CHECK_THE_LOG));
}
