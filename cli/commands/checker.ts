import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { parseArgs } from "node:util";
import { startChecker } from "../../checker/checker.ts";
import { svnUrlSchema } from "../../runner/config/schema.ts";
import { createLog, createRedactor } from "../../runner/log.ts";
import { readAuthorities } from "../../runner/network/certificates.ts";
import { proxyPasswords } from "../../runner/network/network.ts";
import { isUnsafePath } from "../../src/conventions/paths.ts";
import { logLevelOf, remoteEdgeOf } from "../settings.ts";
import { stopSignal } from "../stop-signal.ts";
import { soleArgument, UsageError } from "../usage-error.ts";

const options = {
  edge: { type: "string" },
  keep: { type: "string", multiple: true },
  once: { type: "boolean" },
  dir: { type: "string" },
  repository: { type: "string" },
  "ca-file": { type: "string" },
} as const;

/** It reads no configuration and no `.env`, which on the bot's host would hold the runner's secrets. */
export async function checker(args: string[]): Promise<number> {
  const { env } = process;
  const split = args.includes("--") ? args.indexOf("--") : args.length;
  const command = args.slice(split + 1);
  if (command.length === 0) throw new UsageError('put the command to run after "--", as in: -- make test');
  const { values, positionals } = parseArgs({ args: args.slice(0, split), options, allowPositionals: true });
  const { keep = [], once = false, repository, "ca-file": caFile } = values;
  const check = soleArgument(positionals, "the check");
  const edgeUrl = remoteEdgeOf(values.edge, env);
  if (edgeUrl === undefined) throw new UsageError("name the bot's address, with --edge URL.");
  const outside = keep.find((glob) => glob === "" || isAbsolute(glob) || isUnsafePath(glob));
  if (outside !== undefined)
    throw new UsageError(`--keep "${outside}" must be relative to the top of the working copy.`);
  const problem = svnUrlSchema.optional().safeParse(repository).error?.issues[0]?.message;
  if (problem !== undefined) throw new UsageError(`--repository ${problem}`);
  const token = env.FCM_BOT_CHECK_TOKEN?.trim();
  if (!token)
    throw new Error(`FCM_BOT_CHECK_TOKEN is not set. On the bot's host, "fcm-bot check-token ${check}" prints one.`);

  const redact = createRedactor({ ...env, ...proxyPasswords(env) });
  const running = await startChecker({
    ...{ check, command, keep, once, edgeUrl, token, repository, env, redact },
    directory:
      values.dir ?? (env.FCM_BOT_STATE_DIR || join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "fcm-bot")),
    authorities: caFile === undefined ? [] : readAuthorities(caFile),
    log: createLog(logLevelOf(env), redact),
  });
  await Promise.race([running.done, stopSignal().then(running.stop)]);
  return 0;
}
