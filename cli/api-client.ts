import type { z } from "zod";
import { messageOf } from "../runner/log.ts";
import { type CommandBody, hasEnded, type Job, jobSchema, refusalSchema } from "../src/jobs/job.ts";
import { SECOND } from "../src/time.ts";

export interface Api {
  url: string;
  token: string;
}

export const PROBE_TIMEOUT = 10 * SECOND;

const WAIT = "wait=25";

/** Sends a command, and waits for as long as it takes. */
export async function runCommand(api: Api, body: CommandBody): Promise<Job> {
  let job = await callApi(api, jobSchema, `/api/commands?${WAIT}`, body);
  while (!hasEnded(job)) job = await callApi(api, jobSchema, `/api/jobs/${job.id}?${WAIT}`);
  return job;
}

/** A GET or, with a body, a POST. */
export async function callApi<Answer>(
  { url, token }: Api,
  schema: z.ZodType<Answer>,
  path: string,
  body?: object,
): Promise<Answer> {
  const response = await fetch(url.replace(/\/$/, "") + path, {
    method: body ? "POST" : "GET",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
    body: body && JSON.stringify(body),
    redirect: "error",
  }).catch((error: unknown) => {
    throw new Error(`cannot reach the bot at ${url} (${messageOf(error)}). Start it, or name it with --edge URL.`);
  });
  const answer: unknown = await response.json().catch(() => undefined);
  if (response.ok) return schema.parse(answer);
  throw new Error(refusalSchema.safeParse(answer).data?.error.message ?? `${url} answered ${response.status}.`);
}

/** A GET that gives up soon. */
export function probe(url: string, path: string, headers: Record<string, string> = {}): Promise<Response> {
  const signal = AbortSignal.timeout(PROBE_TIMEOUT);
  return fetch(url.replace(/\/$/, "") + path, { headers, redirect: "error", signal });
}

/** Why there seems to be no edge at a URL, or nothing if there is one. */
export async function healthProblem(url: string): Promise<string | undefined> {
  try {
    const response = await probe(url, "/healthz");
    return (await response.text()) === '{"status":"ok"}' ? undefined : `Something else answered ${response.status}.`;
  } catch (error) {
    return messageOf(error);
  }
}
