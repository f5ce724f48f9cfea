import { join } from "node:path";
import { limits } from "../../src/limits.ts";
import type { Config } from "../config/load-config.ts";
import type { ProjectSettings } from "../config/schema.ts";
import { createRedactor, type Log } from "../log.ts";
import type { LoginGuard } from "../network/login-guard.ts";
import { Network } from "../network/network.ts";
import { Svn } from "../svn/svn.ts";

interface Environment {
  config: Config;
  env: NodeJS.ProcessEnv;
  log: Log;
  scratchDir: string;
  signal: AbortSignal;
  guard?: LoginGuard;
}

/** A project's own Subversion account, or else the shared one. */
export function accountFor(
  settings: Pick<ProjectSettings, "username" | "password_env">,
  config: Config,
  env: NodeJS.ProcessEnv,
): { username: string; passwordName: string } {
  return {
    username: settings.username ?? config.svn.username ?? (env.SVN_USERNAME || "fcm-bot"),
    passwordName: settings.password_env ?? config.svn.password_env ?? "SVN_PASSWORD",
  };
}

/** A way to run `svn` on a URL's server, and the account that it uses. */
export function svnFor(
  settings: Pick<ProjectSettings, "url" | "username" | "password_env">,
  { config, env, ...environment }: Environment,
): { svn: Svn; username: string; password: string | undefined } {
  const { username, passwordName } = accountFor(settings, config, env);
  const password = env[passwordName] || undefined;
  const svn = new Svn({
    ...environment,
    configDir: join(config.state_dir, "subversion"),
    network: new Network(env, config),
    server: settings.url,
    username,
    password,
    timeoutSeconds: config.svn.timeout_seconds ?? limits.svnSeconds,
    env,
    redact: createRedactor(env, [passwordName]),
  });
  return { svn, username, password };
}
