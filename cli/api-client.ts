import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { messageOf } from "../runner/log.ts";
import { Network, USER_AGENT } from "../runner/network/network.ts";
import { type CommandBody, hasEnded, type Job, jobSchema, refusalSchema } from "../src/jobs/job.ts";
import { SECOND } from "../src/time.ts";
import { configFileOf, loadSetup, localUrl, remoteEdgeOf, requireEnv } from "./settings.ts";

export interface Api {
  url: string;
  token: string;
  network?: Network;
}

export const PROBE_TIMEOUT = 10 * SECOND;

const WAIT_SECONDS = 25;
const MAX_FAILURES = 60;

/** The request may have arrived, but its answer did not. */
class NoAnswer extends Error {}

/** It never arrived. */
class Unreachable extends NoAnswer {}

const brokenSchema = z.object({
  cause: z.object({ code: z.enum(["ECONNRESET", "EPIPE", "UND_ERR_SOCKET", "UND_ERR_HEADERS_TIMEOUT"]) }),
});

/** Sends a command, and waits for as long as it takes. Its key makes it safe to send again, as after a restart. */
export async function runCommand(api: Api, { key = randomUUID(), ...body }: CommandBody): Promise<Job> {
  for (let [sent, failures] = [false, 0]; ; sent = true) {
    try {
      const job = await callApi(api, jobSchema, `/api/commands?wait=${WAIT_SECONDS}`, { ...body, key });
      if (hasEnded(job)) return job;
      failures = 0;
    } catch (error) {
      if (!(error instanceof NoAnswer) || (!sent && error instanceof Unreachable)) throw error;
      if (++failures === MAX_FAILURES) {
        throw new Error(`the command may have run. To find out, send it again with --key ${key}`, { cause: error });
      }
      await sleep(SECOND);
    }
  }
}

/** A GET or, with a body, a POST. */
export async function callApi<Answer>(
  { url, token, network }: Api,
  schema: z.ZodType<Answer>,
  path: string,
  body?: object,
): Promise<Answer> {
  // Loading this takes longer than most commands do, and a plain connection needs none of it.
  if (network && (/^https:/i.test(url) || network.proxyFor(url))) {
    (await import("../runner/network/dispatcher.ts")).routeFetch(network);
  }
  const response = await fetch(url.replace(/\/$/, "") + path, {
    method: body ? "POST" : "GET",
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json", "user-agent": USER_AGENT },
    body: body && JSON.stringify(body),
    redirect: "error",
  }).catch((error: unknown) => {
    const problem = `cannot reach the bot at ${url} (${messageOf(error)}). Start it, or name it with --edge URL.`;
    throw brokenSchema.safeParse(error).success ? new NoAnswer(problem) : new Unreachable(problem);
  });
  const answer: unknown = await response.json().catch(() => undefined);
  const unfamiliar = `${url} answered ${response.status}, and not as the bot does. Check the URL.`;
  if (response.ok && answer !== undefined) return schema.parse(answer);
  const problem = refusalSchema.safeParse(answer).data?.error.message ?? unfamiliar;
  throw response.ok || response.status >= 500 ? new NoAnswer(problem) : new Error(problem);
}

/** A GET that gives up soon. */
export function probe(url: string, path: string, headers: Record<string, string> = {}): Promise<Response> {
  const signal = AbortSignal.timeout(PROBE_TIMEOUT);
  return fetch(url.replace(/\/$/, "") + path, {
    headers: { ...headers, "user-agent": USER_AGENT },
    redirect: "error",
    signal,
  });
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

/** Where the API is: `--edge`, `FCM_BOT_URL`, the configuration's `listen`, or else the default address. */
export function findApi(options: { edge?: string; config?: string }): Api {
  const configured = options.config !== undefined || existsSync(configFileOf(undefined));
  const setup = configured ? loadSetup(options.config) : undefined;
  const env = setup?.env ?? process.env;
  const { listen = "127.0.0.1:8787", authorities } = setup?.config ?? {};
  return {
    url: remoteEdgeOf(options.edge, env) ?? localUrl(listen),
    token: requireEnv(env, "FCM_BOT_API_TOKEN"),
    network: new Network(env, { listen, authorities }),
  };
}
