import { ChildProcess, spawn } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { Miniflare, NoOpLog } from "miniflare";
import { z } from "zod";
import { pause, repeat } from "../runner/loop/loops.ts";
import { SECOND } from "../src/time.ts";
import { EDGE_SECRETS, localUrl, parseListen, type Setup } from "./settings.ts";

export interface Edge {
  url: string;
  /** Rejects if workerd dies and cannot be started again. */
  lost: Promise<never>;
  stop(): Promise<void>;
}

/** Keep this the same as `compatibility_date` in wrangler.toml. */
const COMPATIBILITY_DATE = "2026-12-01";

const EDGE_SETTINGS = ["FCM_BOT_LEASE_SECONDS", "FCM_BOT_LEDGER_MEGABYTES", "FCM_BOT_JOB_DAYS"];

const CRON_INTERVAL = 5 * SECOND;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs the worker's bundle on workerd, with the ledger in `state_dir`. */
export async function startEdge({ config, env, log }: Setup): Promise<Edge> {
  const ledgerDir = join(config.state_dir, "ledger");
  await mkdir(ledgerDir, { recursive: true, mode: 0o700 });
  const unlock = lockLedger(config.state_dir);
  const contents = await readFile(new URL("worker.js", import.meta.url), "utf8");
  const variables = [...EDGE_SECRETS, ...EDGE_SETTINGS].flatMap((name) =>
    env[name] ? [[name, { type: "text", value: env[name] }] as const] : [],
  );

  const ourListeners = new Set(SIGNALS.flatMap((signal) => process.listeners(signal)));
  const stopWatching = endWorkerdWithThisProcess();
  const miniflare = new Miniflare({
    cf: false,
    enableDevRegistry: false,
    telemetry: { enabled: false },
    log: new NoOpLog(),
    logRequests: false,
    handleStructuredLogs: ({ level, message }) =>
      log[level === "error" ? "error" : "debug"]({ source: "edge" }, message),
    unsafeHandleRuntimeRestart: () => log.warn("workerd stopped unexpectedly, and has been started again"),
    resourcePersistencePath: ledgerDir,
    workers: [
      {
        config: {
          name: "fcm-bot",
          compatibilityDate: COMPATIBILITY_DATE,
          manifest: { mainModule: "worker.js", modulesRoot: "/", modules: { "worker.js": { type: "esm", contents } } },
          env: {
            ...Object.fromEntries(variables),
            LEDGER: { type: "durable-object", worker: "fcm-bot", exportName: "Ledger" },
          },
          exports: { Ledger: { type: "durable-object", storage: "sqlite" } },
        },
        // The public socket goes straight to the worker, so none of miniflare's own endpoints is behind it.
        dev: { unsafeDirectSockets: [parseListen(config.listen)], unsafeRegisterWorker: false },
      },
    ],
  });
  // Miniflare would exit on a signal at once, before the runner had finished its work.
  for (const signal of SIGNALS) {
    for (const listener of process.listeners(signal)) if (!ourListeners.has(listener)) process.off(signal, listener);
  }

  const address = await miniflare.unsafeGetDirectURL("fcm-bot").catch((error: unknown) => {
    throw new Error(`cannot start the edge on ${config.listen}. If that address is in use, change "listen"`, {
      cause: error,
    });
  });
  const lost = Promise.withResolvers<never>();
  // Miniflare fires no cron triggers. The handler keeps its own clock, so calling it often is harmless.
  async function fireCron(): Promise<void> {
    await miniflare.ready.catch(lost.reject);
    // A handle on the worker does not outlive a restart of workerd.
    const { outcome } = await (await miniflare.getWorker("fcm-bot")).scheduled({ cron: "* * * * *" });
    if (outcome !== "ok") throw new Error(`The ledger in ${ledgerDir} has failed. The log above has the cause.`);
  }
  // This also opens the ledger, so one that cannot be read stops the start.
  await fireCron().catch(async (error: unknown) => {
    await miniflare.dispose();
    throw error;
  });
  const stopping = new AbortController();
  const cron = pause(CRON_INTERVAL, stopping.signal).then(() => repeat(fireCron, CRON_INTERVAL, stopping.signal, log));

  return {
    url: localUrl(config.listen.replace(/\d+$/, address.port)),
    lost: lost.promise,
    async stop(): Promise<void> {
      stopping.abort();
      await cron;
      await miniflare.dispose();
      stopWatching();
      unlock();
    },
  };
}

/**
 * Keeps a second edge off a ledger, and gives the function that lets go of it. Node has no file locks of its own, and
 * SQLite's end with their process, however it dies.
 */
function lockLedger(stateDir: string): () => void {
  const lock = new DatabaseSync(join(stateDir, "edge.lock"), { timeout: 2 * SECOND });
  try {
    lock.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
  } catch (error) {
    lock.close();
    throw new Error(`another edge seems to be using ${stateDir}. Stop it, or change "state_dir"`, { cause: error });
  }
  return () => lock.close();
}

const announcementSchema = z.object({ process: z.instanceof(ChildProcess) });

/** After a SIGKILL, an orphaned workerd would keep the port and the ledger. A shell that waits on a pipe prevents it. */
function endWorkerdWithThisProcess(): () => void {
  function watch(message: unknown): void {
    const { process: child } = announcementSchema.parse(message);
    child.once("spawn", () => {
      if (!/workerd[^/]*$/.test(child.spawnfile)) return;
      const watchdog = spawn("sh", ["-c", 'read -r _; kill -9 "$0"', String(child.pid)], {
        stdio: ["pipe", "ignore", "ignore"],
        detached: true,
      });
      child.once("exit", () => watchdog.kill("SIGKILL"));
    });
  }
  subscribe("child_process", watch);
  return () => unsubscribe("child_process", watch);
}
