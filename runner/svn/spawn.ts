import { type ChildProcess, fork } from "node:child_process";
import { extname } from "node:path";
import type { Exit, Launch, Request, Response } from "./spawn-server.ts";

const SERVER = new URL(`spawn-server${extname(import.meta.url)}`, import.meta.url);

/** The runs in progress, by id. One server does for the whole process. */
const runs = new Map<number, { pid?: number | undefined; consume(chunk: Buffer): void; end(exit: Exit): void }>();
let server: ChildProcess | undefined;
let lastId = 0;

/** Runs a program, hands over its output as it arrives, and kills it if `signal` aborts. */
export async function runProgram(launch: Launch, consume: (chunk: Buffer) => void, signal: AbortSignal): Promise<Exit> {
  const id = ++lastId;
  const kill = (): void => send({ id, do: "kill" });
  const ended = new Promise<Exit>((end) => runs.set(id, { consume, end }));
  send({ id, do: "start", launch });
  // The server keeps this process alive only while something runs.
  server?.channel?.ref();
  if (signal.aborted) kill();
  signal.addEventListener("abort", kill);
  const exit = await ended;
  signal.removeEventListener("abort", kill);
  runs.delete(id);
  if (runs.size === 0) server?.channel?.unref();
  return exit;
}

function send(request: Request): void {
  server ??= startServer();
  server.send(request, () => undefined);
}

function receive({ id, pid, chunk, exit }: Response): void {
  const run = runs.get(id);
  if (run) run.pid ??= pid;
  if (exit) run?.end(exit);
  if (!chunk) return;
  run?.consume(chunk);
  // One chunk for each turn of the event loop, which other people's jobs share.
  setImmediate(send, { id, do: "read" });
}

function startServer(): ChildProcess {
  const child = fork(SERVER, {
    env: { LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
    detached: true,
    serialization: "advanced",
  });
  function lost(error?: Error): void {
    if (server !== child) return;
    server = undefined;
    for (const { pid, end } of runs.values()) {
      // An orphan would have no time limit, and could write to a working copy that another job has by then.
      try {
        if (pid) process.kill(pid, "SIGKILL");
      } catch {}
      end({ status: null, signal: "the loss of its parent", stderr: "", error: error?.message });
    }
  }
  child.on("message", receive).on("error", lost).on("disconnect", lost).unref();
  return child;
}
