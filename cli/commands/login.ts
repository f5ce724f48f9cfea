import { parseArgs } from "node:util";
import { loginLinkSchema } from "../../src/jobs/login.ts";
import { type Api, callApi } from "../api-client.ts";
import { findApi } from "../find-api.ts";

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
