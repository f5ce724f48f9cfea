import { parseArgs } from "node:util";
import { checkTokenSchema } from "../../src/jobs/check-protocol.ts";
import { type Api, callApi } from "../api-client.ts";
import { findApi } from "../find-api.ts";
import { soleArgument } from "../usage-error.ts";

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
