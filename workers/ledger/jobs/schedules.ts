import { Cron } from "croner";
import { z } from "zod";
import type { ScheduledReport } from "../../../src/jobs/manifest.ts";
import type { Submission } from "../../../src/jobs/request.ts";
import type { Blobs } from "../storage/blobs.ts";

const checkedAtSchema = z.record(z.string(), z.number());

/** Remembers when each report last ran, so that one which was missed runs once, however long the gap. */
export class Schedules {
  readonly #blobs: Blobs;

  constructor(blobs: Blobs) {
    this.#blobs = blobs;
  }

  /** Starts the clock of each new report, and forgets those that are no longer configured. */
  adopt(reports: ScheduledReport[], now: number): void {
    const known = this.#lastRuns();
    this.#blobs.put("schedules", Object.fromEntries(reports.map(({ id }) => [id, known[id] ?? now])));
  }

  /** The reports whose time has come since they last ran. Call it in the transaction that queues them. */
  takeDue(reports: ScheduledReport[], now: number): Submission[] {
    const lastRuns = this.#lastRuns();
    const due = reports.flatMap(({ id, command, schedule, timezone, to }): Submission[] => {
      const time = new Cron(schedule, { timezone }).nextRun(new Date(lastRuns[id] ?? now));
      if (!time || time.getTime() > now) return [];
      lastRuns[id] = now;
      const conversation = `report:${id}`;
      const sender = { service: "schedule", name: "schedule" };
      return [
        { key: `${conversation}:${time.getTime()}`, sender, conversation, replyTo: to, commands: [{ line: command }] },
      ];
    });
    if (due.length > 0) this.#blobs.put("schedules", lastRuns);
    return due;
  }

  #lastRuns(): Record<string, number> {
    return this.#blobs.get(checkedAtSchema, "schedules") ?? {};
  }
}
