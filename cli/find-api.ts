import { existsSync } from "node:fs";
import { Network } from "../runner/network/network.ts";
import type { Api } from "./api-client.ts";
import { configFileOf, loadSetup, localUrl, remoteEdgeOf, requireEnv } from "./settings.ts";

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
