import type { DurableObject } from "cloudflare:workers";
import type { Ledger, LedgerEnv } from "../ledger/ledger.ts";

type Remote<Method> = Method extends (...args: infer Args) => infer Result
  ? (...args: Args) => Promise<Awaited<Result>>
  : never;

/** The ledger as the routes see it: the same methods, over RPC. */
export type LedgerStub = { [Name in Exclude<keyof Ledger, keyof DurableObject>]: Remote<Ledger[Name]> };

/** The worker's bindings. A route whose secret is unset is closed. */
export interface Env extends LedgerEnv {
  LEDGER: { getByName(name: string): LedgerStub };
  FCM_BOT_API_TOKEN?: string;
  FCM_BOT_RUNNER_TOKEN?: string;
  GITHUB_WEBHOOK_SECRET?: string;
  SLACK_SIGNING_SECRET?: string;
  MATTERMOST_COMMAND_TOKEN?: string;
}

export interface HonoEnv {
  Bindings: Env;
}

export function ledgerOf(env: Env): LedgerStub {
  return env.LEDGER.getByName("ledger");
}
