import { SECOND } from "../../../src/time.ts";
import { OVERLAP } from "../poll-comments.ts";
import type { RedmineApi } from "./api.ts";
import { type IssueHistory, listChanged, readHistories } from "./issues.ts";

type ReadRecent = (since: number, signal: AbortSignal) => Promise<IssueHistory[]>;

/** This long after a stamp was first listed, its second has ended and what was written in it has been saved. */
const SETTLING = 2 * SECOND;

interface Reading {
  /** The issue's `updated_on`, as it was listed before the history was read. */
  stamp: number;
  firstListedAt: number;
  /** How far the stamp had aged by then. */
  age: "open" | "settled" | "leaving";
  history?: IssueHistory;
}

/**
 * Like `changedIssues`, for polling: it takes one request if no issue has changed lately. A stamp has whole seconds, so
 * a second note may leave it as it was. An issue is therefore read until its stamp has settled, and once more as it
 * leaves the polls' overlap, in case a save was slow.
 */
export function recentIssues(api: RedmineApi, project: string | undefined): ReadRecent {
  let known = new Map<number, Reading>();
  return async (since, signal) => {
    const issues = await listChanged(api, project, since, signal);
    const now = Date.now();
    const readings = new Map<number, Reading>();
    for (const { id, updated_on: stamp } of issues) {
      const last = known.get(id)?.stamp === stamp ? known.get(id) : undefined;
      const firstListedAt = last?.firstListedAt ?? now;
      const isLeaving = stamp <= api.connection.serverTime(now) - OVERLAP;
      const age = isLeaving ? "leaving" : now - firstListedAt >= SETTLING ? "settled" : "open";
      const history = age !== "open" && age === last?.age ? last.history : undefined;
      readings.set(id, { stamp, firstListedAt, age, history });
    }
    const unread = [...readings].flatMap(([id, { history }]) => (history ? [] : [id]));
    const read = new Map((await readHistories(api, unread, signal)).map((history) => [history.id, history]));
    for (const [id, reading] of readings) reading.history ??= read.get(id);
    known = readings;
    return [...readings.values()].flatMap(({ history }) => history ?? []);
  };
}
