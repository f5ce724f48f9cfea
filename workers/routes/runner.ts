import { Hono } from "hono";
import { type CallInput, type CallOutput, type RunnerCall, runnerCalls } from "../../src/jobs/runner-protocol.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { readJson } from "../http/http-error.ts";
import { limitLargeBody } from "../http/limit-body.ts";
import { bearerToken } from "../http/secrets.ts";

/** The ledger has a method for each call, of the same name. */
type RunnerApi = { [Name in RunnerCall]: (input: CallInput<Name>) => Promise<CallOutput<Name>> | Promise<void> };

export const runnerRoutes = new Hono<HonoEnv>().use(bearerToken("FCM_BOT_RUNNER_TOKEN"), limitLargeBody);

for (const name of Object.keys(runnerCalls) as RunnerCall[])
  runnerRoutes.post(`/${name}`, async (c) => Response.json(await call(ledgerOf(c.env), name, await c.req.text())));

async function call<Name extends RunnerCall>(ledger: RunnerApi, name: Name, body: string): Promise<unknown> {
  return (await ledger[name](readJson(runnerCalls[name].input, body))) ?? null;
}
