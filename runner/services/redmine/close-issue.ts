import { z } from "zod";
import type { Closing } from "../tracker.ts";
import type { RedmineApi } from "./api.ts";
import { issueSchema } from "./issues.ts";

export const statusesSchema = z.object({
  issue_statuses: z.array(z.object({ id: z.number(), name: z.string(), is_closed: z.boolean().default(false) })),
});

/** Gives an issue the named status, or the first closed one. Gives that status's name, unless it is a closed one. */
export async function closeRedmineIssue(
  api: RedmineApi,
  { number, how, beforeSending }: Closing,
): Promise<string | undefined> {
  const { issue_statuses: statuses } = await api.get("/issue_statuses", statusesSchema);
  const wanted = statuses.find(({ name, is_closed }) =>
    how === true ? is_closed : name.toLowerCase() === how.toLowerCase(),
  );
  if (!wanted) {
    const names = statuses.map(({ name }) => name).join(", ");
    throw new Error(`Redmine has no ${how === true ? "closed status" : `status "${how}"`}. It has ${names}.`);
  }
  const statusNow = async (): Promise<number> =>
    (await api.get(`/issues/${number}`, z.object({ issue: issueSchema }))).issue.status.id;

  const before = await statusNow();
  if (statuses.some(({ id, is_closed }) => id === before && is_closed)) return undefined;
  if (before !== wanted.id) {
    await beforeSending();
    await api.put(`/issues/${number}`, { issue: { status_id: wanted.id } });
    // Redmine ignores a change that is not allowed, and reports success.
    if ((await statusNow()) !== wanted.id) {
      const advice = "The bot's role needs Edit issues and that step in the workflow, and nothing may block the issue.";
      throw new Error(`Redmine did not set the status ${wanted.name}. ${advice}`);
    }
  }
  return wanted.is_closed ? undefined : wanted.name;
}
