import { z } from "zod";
import { type Document, paragraph } from "../../src/document/document.ts";
import { renderPlainText } from "../../src/document/plain-text.ts";
import { jobErrorSchema } from "../../src/jobs/job.ts";
import { SECOND } from "../../src/time.ts";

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

/** A failure to show on the page, in the words of the edge or the runner. */
export class Problem extends Error {
  readonly document: Document;
  /** The HTTP status, if it was the edge that refused. */
  readonly status: number | undefined;
  /** The job's error, if it was a runner that refused. */
  readonly code: string | undefined;

  constructor(cause: Document | string, { status, code }: { status?: number; code?: string } = {}) {
    const document = typeof cause === "string" ? [paragraph(cause)] : cause;
    super(renderPlainText(document));
    this.document = document;
    this.status = status;
    this.code = code;
  }
}

export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  console.error(error);
  return new Problem("The console could not show this. Reload the page, in case the bot has been upgraded.");
}

/** For `catch`: a diff that is over the runner's limit is one with no text. */
export function ifTooLong(error: unknown): { diff?: string } {
  if (error instanceof Problem && error.code === "limit") return {};
  throw error;
}
