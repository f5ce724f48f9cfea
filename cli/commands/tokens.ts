import { parseArgs } from "node:util";
import { checkTokenSchema } from "../../src/jobs/check-protocol.ts";
import { loginLinkSchema } from "../../src/jobs/job.ts";
import { type Api, callApi, findApi } from "../api-client.ts";
import { soleArgument } from "../usage-error.ts";

export async function login(args: string[]): Promise<number> {
  const options = { edge: { type: "string" }, config: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const [user, ...extra] = positionals;
  if (user === undefined || extra.length > 0) throw new Error("name one person, as in: fcm-bot login alice");
  console.log(await requestLogin(findApi(values), user));
  return 0;
}

export async function requestLogin(api: Api, user: string): Promise<string> {
  return (await callApi(api, loginLinkSchema, "/api/logins", { user })).url;
}

export async function checkToken(args: string[]): Promise<number> {
  const options = { edge: { type: "string" }, config: { type: "string" }, revoke: { type: "boolean" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const check = soleArgument(positionals, "the check");
  console.log(await requestCheckToken(findApi(values), check, values.revoke));
  return 0;
}

export async function requestCheckToken(api: Api, check: string, revoke = false): Promise<string> {
  return (await callApi(api, checkTokenSchema, "/api/check-tokens", { check, revoke })).token;
}
