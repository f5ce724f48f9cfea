import { join } from "node:path";
import { aborted } from "node:util";
import type { EdgeClient } from "../runner/edge/edge-client.ts";
import { createRedactor, messageOf, type Redact } from "../runner/log.ts";
import { pause } from "../runner/loop/loops.ts";
import { CommandError } from "../src/command-error.ts";
import { renderPlainText } from "../src/document/plain-text.ts";
import type { CheckerInput, checkerCalls, RunOrder } from "../src/jobs/check-protocol.ts";
import { SECOND } from "../src/time.ts";
import { watchArtifacts } from "./artifacts.ts";
import { buildCandidate } from "./build-candidate.ts";
import { endOf, followOutput, readOutput } from "./read-output.ts";
import { commandEnv, LATER, runCommand } from "./run-command.ts";
import type { RunFolders } from "./run-folders.ts";
import type { CheckerSettings } from "./settings.ts";

/** How long a checker that is stopping waits for the edge. */
export const LAST_CALL = 5 * SECOND;

/** What all of a checker's runs share. */
export interface CheckerContext {
  settings: CheckerSettings;
  checker: string;
  edge: EdgeClient<typeof checkerCalls>;
  folders: RunFolders;
  stop: AbortSignal;
}

type Report = Omit<CheckerInput<"finishRun">, "lease">;

interface Try {
  order: RunOrder;
  folder: string;
  outputFile: string;
  redact: Redact;
  /** Aborts when this checker has lost the run. */
  signal: AbortSignal;
  /** Tells the edge that the verdict will be posted, and resolves when it has been. */
  defer(output: string): Promise<void>;
}

/** Does one run and reports it. `onDeferred` is called if its verdict is to come later. It never rejects. */
export async function executeRun(context: CheckerContext, order: RunOrder, onDeferred: () => void): Promise<void> {
  const { settings, edge, folders, stop } = context;
  const { id, lease, token } = order;
  const log = settings.log.child({ run: id });
  const hideToken = createRedactor({ TOKEN: token });
  const redact: Redact = (text) => hideToken(settings.redact(text));
  const over = new AbortController();
  const signal = AbortSignal.any([stop, over.signal]);
  let readNews: (() => Promise<string | undefined>) | undefined;
  const decided = holdLease(context, lease, over, async () => readNews?.().catch(() => undefined));
  let folder: string | undefined;
  let awaited = false;
  log.info({ target: order.blueprint.target }, "The run started");

  async function defer(output: string): Promise<void> {
    awaited = true;
    await edge.call("deferRun", { lease, output }, signal);
    log.info("The verdict comes later");
    onDeferred();
    await Promise.race([decided, aborted(signal, order)]);
    signal.throwIfAborted();
    awaited = false;
  }

  let report: Report = {};
  try {
    folder = await folders.make(id);
    const outputFile = join(folder, "output");
    readNews = followOutput(outputFile, redact);
    report = await attempt(context, { order, folder, outputFile, redact, signal, defer });
  } catch (error) {
    const cause = error instanceof CommandError ? renderPlainText(error.document) : messageOf(error);
    if (!signal.aborted) report = { verdict: { state: "error", summary: redact(cause).trim() } };
  }
  const ending = report.verdict?.state ?? (report.output === undefined ? "left" : "posted");
  const outcome = over.signal.aborted ? "lapsed" : ending;
  try {
    await edge.call("finishRun", { lease, ...report }, stop.aborted ? AbortSignal.timeout(LAST_CALL) : stop);
    log.info({ outcome, cause: outcome === "error" ? report.verdict?.summary : undefined }, "The run ended");
  } catch (error) {
    log.warn(`The run could not be reported, and will be taken again: ${messageOf(error)}`);
  }
  over.abort();
  if (folder !== undefined) await (awaited ? folders.abandon(folder) : folders.remove(folder));
}

async function attempt(
  { settings }: CheckerContext,
  { order, folder, outputFile, redact, signal, defer }: Try,
): Promise<Report> {
  const copy = join(folder, "copy");
  await buildCandidate(settings, order.blueprint, copy, signal);
  const readOffer = await watchArtifacts(copy, settings.keep);
  const env = commandEnv(settings, order, copy);
  const status = await runCommand(settings.command, { directory: copy, env, outputFile, signal });
  if (status === LATER) await defer(await readOutput(outputFile, redact));

  const output = await readOutput(outputFile, redact);
  const offer = await readOffer().catch((error: unknown) => ({
    withheld: redact(`No file was sent back: ${messageOf(error)}`),
  }));
  if (status === LATER) return { output, ...offer };
  const silent =
    status === 0 ? "" : `It ended with ${typeof status === "number" ? "status " : ""}${status}, and printed nothing.`;
  return { verdict: { state: status === 0 ? "passed" : "failed", summary: endOf(output) || silent }, output, ...offer };
}

/**
 * Renews the lease, with any new output, until `over` aborts, and aborts it if the lease is lost. Resolves if a verdict
 * is posted.
 */
function holdLease(
  { settings, checker, edge }: CheckerContext,
  lease: string,
  over: AbortController,
  readNews: () => Promise<string | undefined>,
): Promise<void> {
  const decided = Promise.withResolvers<void>();
  async function renew(): Promise<void> {
    for (;;) {
      const status = await edge.call("watchRun", { checker, lease, output: await readNews() }, over.signal);
      if (status === "lapsed") return;
      if (status !== "decided") continue;
      decided.resolve();
      await pause(SECOND / 5, over.signal);
    }
  }
  renew()
    .catch((error: unknown) => over.signal.aborted || settings.log.warn(`Cannot hold a run: ${messageOf(error)}`))
    .finally(() => over.abort());
  return decided.promise;
}
