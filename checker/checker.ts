import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { EdgeClient, EdgeRefusal } from "../runner/edge/edge-client.ts";
import { messageOf } from "../runner/log.ts";
import { pause } from "../runner/loop/loops.ts";
import { Network } from "../runner/network/network.ts";
import { checkVersion } from "../runner/svn/check-version.ts";
import { checkerCalls } from "../src/jobs/check-protocol.ts";
import { limits } from "../src/limits.ts";
import { randomId } from "../src/random-id.ts";
import { SECOND } from "../src/time.ts";
import { type CheckerContext, executeRun, LAST_CALL } from "./execute-run.ts";
import { RunFolders } from "./run-folders.ts";
import type { CheckerSettings } from "./settings.ts";

export interface Checker {
  /** Resolves when it has stopped, or has done its one run. It rejects if the edge refuses its token. */
  done: Promise<void>;
  /** Kills the running command, and returns its run to the edge for another checker. */
  stop(): Promise<void>;
}

/** Connects to the edge, then takes the runs of one check until it is stopped. */
export async function startChecker(settings: CheckerSettings): Promise<Checker> {
  const { check, edgeUrl, token, env, log } = settings;
  await checkVersion(env);
  const checker = `${hostname()}-${randomId(4)}`;
  const edge = new EdgeClient("checker", checkerCalls, edgeUrl, token, log, new Network(env, settings));
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const context = { settings, checker, edge, folders: await RunFolders.open(settings), stop: stopping.signal };
  await edge.call("join", { checker, check }, stopping.signal);
  log.info({ checker, check, edge: edgeUrl }, "The checker is taking runs");

  const done = takeRuns(context, stopping).finally(async () => {
    await edge.call("leave", { checker }, AbortSignal.timeout(LAST_CALL)).catch(() => undefined);
    await edge.close();
  });
  return {
    done,
    stop(): Promise<void> {
      stopping.abort();
      return done;
    },
  };
}

/** One command runs at a time. A run that waits for its verdict holds up no other. */
async function takeRuns(context: CheckerContext, stopping: AbortController): Promise<void> {
  const { settings, checker, edge, folders, stop } = context;
  const inHand = new Set<Promise<void>>();
  try {
    while (!stop.aborted) {
      while (inHand.size >= limits.deferredRuns) await Promise.race(inHand);
      try {
        await folders.sweep((ids) => edge.call("openRuns", { ids }, stop));
        const order = await edge.call("takeRun", { checker }, stop);
        if (!order) continue;
        const deferred = Promise.withResolvers<void>();
        const work: Promise<void> = executeRun(context, order, deferred.resolve).finally(() => inHand.delete(work));
        inHand.add(work);
        // Only a checker that has files to send back need wait for a later verdict.
        await (settings.once && settings.keep.length > 0 ? work : Promise.race([work, deferred.promise]));
        if (settings.once) return;
      } catch (error) {
        if (error instanceof EdgeRefusal) throw error;
        if (!stop.aborted) settings.log.error(`Cannot take a run: ${messageOf(error)}`);
        await pause(5 * SECOND, stop);
      }
    }
  } finally {
    stopping.abort();
    await Promise.all(inHand);
  }
}
