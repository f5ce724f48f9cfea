import pLimit from "p-limit";
import { z } from "zod";
import { SECOND } from "../../../src/time.ts";
import { ifAbsent } from "../connection.ts";
import { OVERLAP } from "../poll-comments.ts";
import type { RedmineApi } from "./api.ts";

const time = z.string().transform(Date.parse);
const text = z
  .string()
  .nullish()
  .transform((value) => value ?? "");

/** `name` is what a person chose to be called. Only `id` says who they are. */
const accountSchema = z.object({ id: z.number(), name: z.string() });
export type Account = z.infer<typeof accountSchema>;

export const issueSchema = z.object({
  id: z.number(),
  subject: z.string(),
  description: text,
  status: z.object({ id: z.number() }),
  author: accountSchema.optional(),
  created_on: time,
  updated_on: time,
});
export type Issue = z.infer<typeof issueSchema>;

const journalSchema = z.object({
  id: z.number(),
  user: accountSchema.optional(),
  notes: text,
  private_notes: z.boolean().default(false),
  created_on: time,
  /** Later than `created_on` once the note has been edited. Redmine 5.0 does not tell. */
  updated_on: time.nullish(),
  details: z.array(z.object({ property: z.string(), name: z.string(), old_value: text, new_value: text })).default([]),
});
export type Journal = z.infer<typeof journalSchema>;

const historySchema = issueSchema.extend({
  journals: z.array(journalSchema).default([]),
  relations: z.array(z.object({ issue_id: z.number(), relation_type: z.string() })).default([]),
});
export type IssueHistory = z.infer<typeof historySchema>;

export async function readHistory(api: RedmineApi, id: number, signal?: AbortSignal): Promise<IssueHistory> {
  return (await api.get(`/issues/${id}`, z.object({ issue: historySchema }), { include: "journals,relations" }, signal))
    .issue;
}

/** Leaves out those that are missing or hidden. */
export async function readHistories(
  api: RedmineApi,
  ids: Iterable<number>,
  signal?: AbortSignal,
): Promise<IssueHistory[]> {
  const histories = await pLimit(4).map(new Set(ids), (id) => readHistory(api, id, signal).catch(ifAbsent));
  return histories.filter((history) => history !== undefined);
}

/** Each issue of a project, or of them all, that has changed since a time. */
function listChanged(
  api: RedmineApi,
  project: string | undefined,
  since: number,
  signal?: AbortSignal,
): Promise<Issue[]> {
  // In order of id, an issue that changes meanwhile cannot push another back onto a page that has been read.
  const query = { status_id: "*", sort: "id", updated_on: `>=${new Date(since).toISOString().slice(0, 19)}Z` };
  return api.list("issues", issueSchema, { ...query, ...(project && { project_id: project }) }, signal);
}

/** The same issues, with their histories. */
export async function changedIssues(
  api: RedmineApi,
  project: string | undefined,
  since: number,
): Promise<IssueHistory[]> {
  const ids = (await listChanged(api, project, since)).map(({ id }) => id);
  return readHistories(api, ids);
}

type ReadRecent = (since: number, signal: AbortSignal) => Promise<IssueHistory[]>;

/** This long after a timestamp is first seen, its second has ended and everything written in it has been saved. */
const STABLE_AFTER = 2 * SECOND;

interface Reading {
  /** The issue's `updated_on`, as it was listed before the history was read. */
  stamp: number;
  firstListedAt: number;
  /** How far the stamp had aged by then. */
  age: "open" | "settled" | "leaving";
  history?: IssueHistory;
}

/**
 * Like `changedIssues`, for polling: it takes one request if no issue has changed lately. Timestamps have whole
 * seconds, so a second note may not change one. An issue is therefore read until its timestamp is stable, and once more
 * as it leaves the polls' overlap, in case a save was slow.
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
      const age = isLeaving ? "leaving" : now - firstListedAt >= STABLE_AFTER ? "settled" : "open";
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
