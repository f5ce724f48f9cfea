import { z } from "zod";
import type { Submission } from "../../src/jobs/request.ts";
import { limits } from "../../src/limits.ts";
import { DAY, MINUTE } from "../../src/time.ts";
import type { EdgeClient } from "../edge/edge-client.ts";
import type { Connection } from "./connection.ts";
import type { Poller } from "./service.ts";

/** A comment, or the description of a ticket. */
export interface PostedText {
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
  writtenSince(time: number, stop: AbortSignal): Promise<PostedText[]>;
}

/** Each poll looks this far behind the last one, because a comment is stamped before it can be seen. */
export const OVERLAP = MINUTE;

/** A command older than a pending change's lifetime would surprise everyone if it ran now. */
const MAX_OUTAGE = limits.pendingDays * DAY;

const cursorSchema = z.object({
  /** When a runner first watched this source, by its own clock. Nothing older ever runs. */
  startedAt: z.number(),
  /** Where the next poll begins, by the tracker's clock. */
  since: z.number().optional(),
  /** What has already been read in the overlap. Reading it again would run a command that was added by an edit. */
  seen: z.array(z.string()).default([]),
});
type Cursor = z.infer<typeof cursorSchema>;
type Place = Required<Cursor>;

/**
 * Hands a tracker's new commands to the ledger, and keeps its place there. A poll that finds nothing new moves the place
 * only in memory, because a runner that starts from the stored one finds the same nothing.
 */
export function pollComments(source: CommentSource): Poller {
  const { name, seconds, connection } = source;
  const initial = JSON.stringify({ startedAt: Date.now() });
  let place: Place | undefined;

  async function readStored(edge: EdgeClient, stop: AbortSignal): Promise<Cursor> {
    return cursorSchema.parse(JSON.parse(await edge.call("readCursor", { name, initial }, stop)));
  }

  async function store(edge: EdgeClient, next: Place, stop: AbortSignal): Promise<void> {
    await edge.call("writeCursor", { name, value: JSON.stringify(next) }, stop);
  }

  async function firstPlace(edge: EdgeClient, stop: AbortSignal): Promise<Place> {
    const { startedAt, since, seen } = await readStored(edge, stop);
    if (since !== undefined) return { startedAt, since, seen };
    // Any request shows how far the tracker's clock is from this one.
    await source.writtenSince(Date.now(), stop);
    return { startedAt, since: connection.serverTime(startedAt), seen };
  }

  async function poll(edge: EdgeClient, stop: AbortSignal): Promise<void> {
    place ??= await firstPlace(edge, stop);
    const askedAt = Date.now();
    const from = { ...place, since: Math.max(place.since, askedAt - MAX_OUTAGE) };
    const found = (await source.writtenSince(from.since, stop)).sort((a, b) => a.time - b.time);
    const since = Math.max(from.since, connection.serverTime(askedAt) - OVERLAP);
    const next = { ...from, since, seen: found.filter(({ time }) => time >= since).map(({ key }) => key) };

    const fresh = newTo(from, found);
    if (fresh.length > 0) {
      // Another runner may have seen these first, before they were edited.
      const stored = await readStored(edge, stop);
      for (const writing of newTo(stored, fresh)) {
        const submission = await writing.submission();
        if (submission) await edge.call("submit", { submissions: [submission] }, stop);
      }
      next.since = Math.max(since, stored.since ?? since);
      await store(edge, next, stop);
    }
    place = next;
  }

  // Otherwise, settings that show the bot more tickets would run all their commands since the cursor was last stored.
  async function leave(edge: EdgeClient, deadline: AbortSignal): Promise<void> {
    if (!place) return;
    const { since = Number.NEGATIVE_INFINITY } = await readStored(edge, deadline);
    if (since < place.since) await store(edge, place, deadline);
  }

  return { name, seconds, poll, leave };
}

function newTo({ since = Number.NEGATIVE_INFINITY, seen }: Cursor, writings: PostedText[]): PostedText[] {
  const known = new Set(seen);
  return writings.filter(({ key, time }) => time >= since && !known.has(key));
}

/** Turns commands whose author is not proved into one job, which runs nothing and replies with the reason. */
export function refuseSubmission({ sender, commands, ...origin }: Submission, reason: string): Submission {
  return {
    ...origin,
    sender: { ...sender, doubt: reason },
    refusal: `Nothing was run. ${reason}`,
    commands: commands.slice(0, 1).map(({ line }) => ({ line: line.slice(0, limits.commandCharacters) })),
  };
}
