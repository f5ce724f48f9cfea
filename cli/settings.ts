import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseEnv } from "node:util";
import { type Config, loadConfig } from "../runner/config/load-config.ts";
import { createLog, createRedactor, type Log, type Redact } from "../runner/log.ts";
import { decodeSettingsFile } from "../src/decode-text.ts";

export const DEFAULT_CONFIG_FILE = "fcm-bot.toml";

/** A configuration, with the environment and the log that go with it. */
export interface Setup {
  config: Config;
  env: NodeJS.ProcessEnv;
  log: Log;
  redact: Redact;
}

/** Secrets come from the environment, and then from a `.env` file beside the configuration. */
export function loadSetup(file: string | undefined, inherited: NodeJS.ProcessEnv = process.env): Setup {
  const path = file ?? inherited.FCM_BOT_CONFIG ?? DEFAULT_CONFIG_FILE;
  if (!existsSync(path)) throw new Error(`there is no ${path}. Name the configuration with --config FILE.`);
  const envFile = join(dirname(path), ".env");
  const env = { ...(existsSync(envFile) && parseEnv(decodeSettingsFile(readFileSync(envFile)))), ...inherited };
  const config = loadConfig(path, env);
  const passwordNames = [config.svn, ...Object.values(config.projects)].flatMap(
    ({ password_env }) => password_env ?? [],
  );
  const redact = createRedactor(env, passwordNames);
  return { config, env, redact, log: createLog(env.FCM_BOT_LOG_LEVEL ?? "info", redact) };
}

export function requireEnv(env: NodeJS.ProcessEnv, name: string): string {
  const value = env[name]?.trim();
  if (!value) throw new Error(`${name} is not set. Set it to the value that the edge has.`);
  return value;
}

/** The URL at which a program on this host reaches the edge that `listen` describes. */
export function localUrl(listen: string): string {
  return `http://${listen.replace(/^0\.0\.0\.0:/, "127.0.0.1:").replace(/^\[::\]:/, "[::1]:")}`;
}
