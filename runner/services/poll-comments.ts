import { z } from "zod";
import type { Submission } from "../../src/jobs/request.ts";
import { limits } from "../../src/limits.ts";
import { DAY, MINUTE } from "../../src/time.ts";
import type { EdgeClient } from "../edge/edge-client.ts";
import type { Connection } from "./connection.ts";
import type { Poller } from "./service.ts";

/** A comment, or the description of a ticket. */
export interface Writing {
  key: string;
  /** When it was written, by the tracker's clock. */
  time: number;
  /** Its commands, if it has any and is as its author left it. This is asked once, so it may make requests. */
  submission(): Promise<Submission | undefined>;
}

export interface CommentSource {
  name: string;
  seconds: number;
  connection: Pick<Connection, "serverTime">;
  /** Everything that was written at or after a time. It may give older writing too. */
  writtenSince(time: number, stop: AbortSignal): Promise<Writing[]>;
}

/** Each poll looks this far behind the last one, because a comment is stamped before it can be seen. */
const OVERLAP = MINUTE;

/** A command that has waited longer than a pending change can is no longer what anyone expects to happen. */
const LONGEST_OUTAGE = limits.pendingDays * DAY;

const cursorSchema = z.object({
  /** When a runner first watched this source, by its own clock. Nothing older ever runs. */
  startedAt: z.number(),
  /** Where the next poll begins, by the tracker's clock. */
  since: z.number().optional(),
  /** What the overlap has already shown. Reading it again would run a command that was edited in. */
  seen: z.array(z.string()).default([]),
});

/** Hands a tracker's new commands to the ledger, and keeps its place there. */
export function pollComments(source: CommentSource): Poller {
  const { name, seconds, connection } = source;
  const initial = JSON.stringify({ startedAt: Date.now() });

  async function firstPlace(startedAt: number, stop: AbortSignal): Promise<number> {
    // Any request shows how far the tracker's clock is from this one.
    await source.writtenSince(Date.now(), stop);
    return connection.serverTime(startedAt);
  }

  async function poll(edge: EdgeClient, stop: AbortSignal): Promise<void> {
    const cursor = cursorSchema.parse(JSON.parse(await edge.call("readCursor", { name, initial }, stop)));
    const askedAt = Date.now();
    const since = Math.max(cursor.since ?? (await firstPlace(cursor.startedAt, stop)), askedAt - LONGEST_OUTAGE);
    const found = (await source.writtenSince(since, stop)).filter(({ time }) => time >= since);
    const place = Math.max(since, connection.serverTime(askedAt) - OVERLAP);

    const seen = new Set(cursor.seen);
    for (const writing of found.sort((a, b) => a.time - b.time)) {
      const submission = seen.has(writing.key) ? undefined : await writing.submission();
      if (submission) await edge.call("submit", { submissions: [submission] }, stop);
    }
    const inOverlap = found.filter(({ time }) => time >= place).map(({ key }) => key);
    const value = JSON.stringify({ startedAt: cursor.startedAt, since: place, seen: inOverlap });
    await edge.call("writeCursor", { name, value }, stop);
  }

  return { name, seconds, poll };
}
