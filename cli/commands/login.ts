import { parseArgs } from "node:util";
import { z } from "zod";
import { callApi } from "../api-client.ts";
import { findApi } from "../find-api.ts";

export async function login(args: string[]): Promise<number> {
  const options = { edge: { type: "string" }, config: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const [user, ...extra] = positionals;
  if (user === undefined || extra.length > 0) throw new Error("name one person, as in: fcm-bot login alice");
  console.log((await callApi(findApi(values), z.object({ url: z.string() }), "/api/logins", { user })).url);
  return 0;
}
