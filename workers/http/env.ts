import type { DurableObject } from "cloudflare:workers";
import type { Ledger, LedgerEnv } from "../ledger/ledger.ts";
import { callLedger } from "./call-ledger.ts";
import { type LocationEnv, locateLedger } from "./locate-ledger.ts";

type Remote<Method> = Method extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : never;

/** The ledger as the routes see it: the same methods, over RPC. */
export type LedgerStub = { [Name in Exclude<keyof Ledger, keyof DurableObject>]: Remote<Ledger[Name]> };

/** The worker's bindings. A route whose secret is unset is closed. */
export interface Env extends LedgerEnv, LocationEnv<LedgerStub> {
  FCM_BOT_API_TOKEN?: string;
  FCM_BOT_RUNNER_TOKEN?: string;
  GITHUB_WEBHOOK_SECRET?: string;
  SLACK_SIGNING_SECRET?: string;
  MATTERMOST_COMMAND_TOKEN?: string;
}

export interface HonoEnv {
  Bindings: Env;
}

/**
 * The calls that are safe to retry. A submission is deduplicated by its key. The others would leak a lease or a token,
 * or answer differently, so their callers decide.
 */
const IDEMPOTENT = new Set<keyof LedgerStub>([
  "accept",
  "backupPage",
  "checkerApi",
  "checkStatistics",
  "console",
  "deregister",
  "findPending",
  "findTried",
  "heartbeat",
  "listEntries",
  "listFreezes",
  "queueStatistics",
  "readChecks",
  "readCursor",
  "readOffer",
  "register",
  "reportProgress",
  "restore",
  "settleReply",
  "size",
  "statistics",
  "submit",
  "tick",
  "waitForJob",
  "writeCursor",
]);

/** The ledger. Each call gets a new stub, and retries Cloudflare's transient failures if that is safe. */
export function ledgerOf(env: Env): LedgerStub {
  function method(name: keyof LedgerStub): (...args: unknown[]) => Promise<unknown> {
    return (...args: unknown[]): Promise<unknown> =>
      callLedger(async () => {
        const stub = await locateLedger<LedgerStub>(env);
        return Reflect.apply(stub[name], stub, args);
      }, IDEMPOTENT.has(name));
  }
  // Like a stub itself, this has whichever method is asked for.
  return new Proxy({} as LedgerStub, { get: (_: LedgerStub, name: keyof LedgerStub) => method(name) });
}
