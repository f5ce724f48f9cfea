import { z } from "zod";
import { jobErrorSchema } from "../../src/jobs/job.ts";
import { SECOND } from "../../src/time.ts";
import { Problem } from "./problem.ts";

const refusalSchema = z.object({ error: jobErrorSchema });

/** Adds a timeout, for polling. A connection can hang without failing, and leave stale data on the page. */
export function withDeadline(signal: AbortSignal): AbortSignal {
  return AbortSignal.any([signal, AbortSignal.timeout(10 * SECOND)]);
}

/** Calls a route under /console: a GET or, with a body, a POST. */
export async function callEdge<Answer>(
  schema: z.ZodType<Answer>,
  path: string,
  { body, signal }: { body?: object; signal?: AbortSignal } = {},
): Promise<Answer> {
  const post = body && { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`/console${path}`, { ...post, signal }).catch(() => {
    throw new Problem("The bot cannot be reached. Check your connection, then try again.");
  });
  const answer: unknown = await response.json().catch(() => undefined);
  signal?.throwIfAborted();
  if (response.ok) return schema.parse(answer);
  const message = refusalSchema.safeParse(answer).data?.error.message;
  throw new Problem(message ?? `The bot answered ${response.status}. Try again in a moment.`, {
    status: response.status,
  });
}
