import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { type Config, loadConfig } from "../runner/config/load-config.ts";
import { configSchema } from "../runner/config/schema.ts";
import { createLog, createRedactor, type Log, type Redact } from "../runner/log.ts";
import { proxyPasswords } from "../runner/network/network.ts";
import { envFileOf, readEnvFile } from "./env-file.ts";

export const DEFAULT_CONFIG_FILE = "fcm-bot.toml";

const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"];

/** A configuration, with the environment and the log that go with it. */
export interface Setup {
  config: Config;
  env: NodeJS.ProcessEnv;
  log: Log;
  redact: Redact;
}

/** Secrets come from the environment, and then from a `.env` file beside the configuration. */
export function loadSetup(file: string | undefined, inherited: NodeJS.ProcessEnv = process.env): Setup {
  const path = configFileOf(file, inherited);
  if (!existsSync(path)) {
    throw new Error(`there is no ${path}. Write it with "fcm-bot init URL", or name another with --config FILE.`);
  }
  const env = { ...readEnvFile(envFileOf(path)), ...inherited };
  const config = { ...loadConfig(path, env), ...overridesIn(env) };
  const passwordNames = [config.svn, ...Object.values(config.projects)].flatMap(
    ({ password_env }) => password_env ?? [],
  );
  const tokenNames = Object.values(config.projects).flatMap(({ git }) => git?.token_env ?? []);
  const redact = createRedactor({ ...env, ...proxyPasswords(env) }, [...passwordNames, ...tokenNames]);
  return { config, env, redact, log: createLog(logLevelOf(env), redact) };
}

export function configFileOf(option: string | undefined, env: NodeJS.ProcessEnv = process.env): string {
  return option ?? env.FCM_BOT_CONFIG ?? DEFAULT_CONFIG_FILE;
}

/** With these, one configuration serves both a host and a container on it. */
function overridesIn({ FCM_BOT_LISTEN: listen, FCM_BOT_STATE_DIR: stateDir }: NodeJS.ProcessEnv): Partial<Config> {
  const problem = configSchema.shape.listen.safeParse(listen || undefined).error?.issues[0]?.message;
  if (problem !== undefined) throw new Error(`FCM_BOT_LISTEN ${problem}`);
  return { ...(listen && { listen }), ...(stateDir && { state_dir: resolve(stateDir) }) };
}

export function logLevelOf(env: NodeJS.ProcessEnv): string {
  const level = env.FCM_BOT_LOG_LEVEL?.trim().toLowerCase() || "info";
  if (!LOG_LEVELS.includes(level)) throw new Error(`FCM_BOT_LOG_LEVEL must be one of ${LOG_LEVELS.join(", ")}.`);
  return level;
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

export function parseListen(listen: string): { host: string; port: number } {
  const [, host = "", port] = /^\[?(.*?)\]?:(\d+)$/.exec(listen) ?? [];
  return { host, port: Number(port) };
}

/** The edge's URL, if it is somewhere else than the configuration's `listen`. */
export function remoteEdgeOf(option: string | undefined, env: NodeJS.ProcessEnv): string | undefined {
  const url = option ?? (env.FCM_BOT_URL?.trim() || undefined);
  if (url === undefined || /^https?:$/.test(URL.parse(url)?.protocol ?? "")) return url;
  throw new Error(`${option === undefined ? "FCM_BOT_URL" : "--edge"} must start with https:// or http://.`);
}

/** Each opens one of the edge's routes. No other secret is given to it. */
export const EDGE_SECRETS = [
  "FCM_BOT_API_TOKEN",
  "FCM_BOT_RUNNER_TOKEN",
  "GITHUB_WEBHOOK_SECRET",
  "SLACK_SIGNING_SECRET",
  "MATTERMOST_COMMAND_TOKEN",
];
