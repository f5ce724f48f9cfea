import { type Context, Hono } from "hono";
import {
  type CheckerCall,
  type CheckerInput,
  type CheckerOutput,
  checkerCalls,
  checkTokenBodySchema,
  verdictBodySchema,
} from "../../src/jobs/check-protocol.ts";
import { type HonoEnv, ledgerOf } from "../http/env.ts";
import { HttpError, readJson } from "../http/http-error.ts";
import { limitBody, limitLargeBody } from "../http/limit-body.ts";
import { bearerOf, bearerToken } from "../http/secrets.ts";
import type { CheckerApi } from "../ledger/checks/checker-api.ts";

export const checkerRoutes = new Hono<HonoEnv>()
  .post("/api/check-tokens", limitBody, bearerToken("FCM_BOT_API_TOKEN"), async (c) => {
    const { check, revoke = false } = readJson(checkTokenBodySchema, await c.req.text());
    return c.json({ token: await (await checkerApiOf(c)).issueToken(check, revoke) });
  })
  .post("/api/runs/:id", limitBody, async (c) => {
    const body = readJson(verdictBodySchema, await c.req.text());
    const state = await (await checkerApiOf(c)).postVerdict(c.req.param("id"), bearerOf(c), body);
    if (state === body.state) return c.json({ state });
    if (state === undefined) {
      const cause = "Send this run's FCM_BOT_RUN_TOKEN as a bearer token. It ends if the run goes to another checker.";
      throw new HttpError(401, "forbidden", cause);
    }
    throw new HttpError(409, "out-of-date", `The run has already ended, as "${state}". Nothing was changed.`);
  });

route("join", (api, check, input) => {
  if (input.check === check) return api.join(check, input);
  throw new HttpError(403, "forbidden", `The token is for the check "${check}". Make one with fcm-bot check-token.`);
});
route("takeRun", (api, check, input) => api.takeRun(check, input));
route("watchRun", (api, check, input) => api.watchRun(check, input));
route("deferRun", (api, check, input) => api.deferRun(check, input));
route("finishRun", (api, check, input) => api.finishRun(check, input));
route("openRuns", (api, check, input) => api.openRuns(check, input));
route("leave", (api, check, input) => api.leave(check, input));

function route<Name extends CheckerCall>(
  name: Name,
  handle: (api: CheckerApi, check: string, input: CheckerInput<Name>) => Promise<CheckerOutput<Name>>,
): void {
  checkerRoutes.post(`/checker/${name}`, limitLargeBody, async (c) => {
    const api = await checkerApiOf(c);
    const check = await api.checkBehind(bearerOf(c));
    if (check === undefined) {
      throw new HttpError(401, "forbidden", "FCM_BOT_CHECK_TOKEN is not known. Make one with fcm-bot check-token.");
    }
    return Response.json(await handle(api, check, readJson(checkerCalls[name].input, await c.req.text())));
  });
}

function checkerApiOf(c: Context<HonoEnv>): Promise<CheckerApi> {
  return ledgerOf(c.env).checkerApi();
}
