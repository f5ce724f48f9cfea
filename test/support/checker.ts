import { startProcess, type TestBot } from "./bot.ts";
import { SVN_ACCOUNT } from "./repository.ts";
import type { Sandbox } from "./sandbox.ts";

/** Starts the real `fcm-bot checker`, with a token of its own. */
export async function startChecker(
  sandbox: Sandbox,
  bot: Pick<TestBot, "api" | "url">,
  check: string,
  command: string[],
  options: string[] = [],
  extraEnv: Record<string, string> = {},
) {
  const { token } = await (await bot.api("/api/check-tokens", { check })).json();
  const directory = sandbox.folder("checker");
  const args = ["checker", check, "--edge", bot.url, "--dir", directory, ...options, "--", ...command];
  const env = { ...SVN_ACCOUNT, FCM_BOT_CHECK_TOKEN: token, ...extraEnv };
  return { ...(await startProcess(sandbox, args, env, "taking runs")), token, directory };
}
