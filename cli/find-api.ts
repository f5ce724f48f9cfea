import { existsSync } from "node:fs";
import type { Api } from "./api-client.ts";
import { DEFAULT_CONFIG_FILE, loadSetup, localUrl, requireEnv } from "./settings.ts";

/** Where the API is: `--edge`, `FCM_BOT_URL`, the configuration's `listen`, or else the default address. */
export function findApi(options: { edge?: string; config?: string }): Api {
  const configured = options.config !== undefined || existsSync(process.env.FCM_BOT_CONFIG ?? DEFAULT_CONFIG_FILE);
  const setup = configured ? loadSetup(options.config) : undefined;
  const env = setup?.env ?? process.env;
  return {
    url: options.edge ?? env.FCM_BOT_URL ?? localUrl(setup?.config.listen ?? "127.0.0.1:8787"),
    token: requireEnv(env, "FCM_BOT_API_TOKEN"),
  };
}
