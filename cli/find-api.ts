import { existsSync } from "node:fs";
import type { Api } from "./api-client.ts";
import { configFileOf, loadSetup, localUrl, remoteEdgeOf, requireEnv } from "./settings.ts";

/** Where the API is: `--edge`, `FCM_BOT_URL`, the configuration's `listen`, or else the default address. */
export function findApi(options: { edge?: string; config?: string }): Api {
  const configured = options.config !== undefined || existsSync(configFileOf(undefined));
  const setup = configured ? loadSetup(options.config) : undefined;
  const env = setup?.env ?? process.env;
  return {
    url: remoteEdgeOf(options.edge, env) ?? localUrl(setup?.config.listen ?? "127.0.0.1:8787"),
    token: requireEnv(env, "FCM_BOT_API_TOKEN"),
  };
}
