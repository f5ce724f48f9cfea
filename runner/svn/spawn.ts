import { type ChildProcess, fork } from "node:child_process";
import { extname } from "node:path";
import type { Exit, Launch, Order, Report } from "./spawn-server.ts";

const SERVER = new URL(`spawn-server${extname(import.meta.url)}`, import.meta.url);

/** By run. One server does for the whole process. */
const listeners = new Map<number, (report: Report) => void>();
let server: ChildProcess | undefined;
let runs = 0;

/** Runs a program, hands over its output as it arrives, and kills it if `signal` aborts. */
export function runProgram(launch: Launch, consume: (chunk: Buffer) => void, signal: AbortSignal): Promise<Exit> {
  const id = ++runs;
  const kill = (): void => send({ id, do: "kill" });
  return new Promise((resolve) => {
    listeners.set(id, (report) => {
      if ("exit" in report) {
        listeners.delete(id);
        signal.removeEventListener("abort", kill);
        resolve(report.exit);
        return;
      }
      consume(report.chunk);
      // One chunk for each turn of the event loop, which other people's jobs share.
      setImmediate(send, { id, do: "read" });
    });
    send({ id, do: "start", launch });
    if (signal.aborted) kill();
    signal.addEventListener("abort", kill);
  });
}

function send(order: Order): void {
  server ??= startServer();
  server.send(order, () => undefined);
}

function startServer(): ChildProcess {
  const child = fork(SERVER, {
    env: {},
    execArgv: [],
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    detached: true,
    serialization: "advanced",
  });
  function lost(error?: Error): void {
    if (server !== child) return;
    server = undefined;
    const exit = { status: null, signal: error ? null : "the loss of its parent", stderr: "", error: error?.message };
    for (const [id, listener] of listeners) listener({ id, exit });
  }
  child
    .on("message", (report: Report) => listeners.get(report.id)?.(report))
    .on("error", lost)
    .on("disconnect", lost);
  child.unref();
  child.channel?.unref();
  return child;
}
