// Node starts a program with fork(), which costs more than a run of `svn` in a process as large as the runner, and
// blocks every job meanwhile. So this small process starts them. It has no imports of ours, and no secrets of its own.
import { type ChildProcess, spawn } from "node:child_process";

export interface Launch {
  program: string;
  args: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  input: string;
}

export interface Exit {
  status: number | null;
  signal: string | null;
  stderr: string;
  /** Why it could not be started, if it could not. */
  error?: string | undefined;
}

export type Request = { id: number } & ({ do: "start"; launch: Launch } | { do: "read" | "kill" });
export type Response = { id: number; pid?: number | undefined; chunk?: Buffer; exit?: Exit };

const MAX_STDERR = 256 * 1024;
const children = new Map<number, ChildProcess>();

function start(id: number, { program, args, cwd, env, input }: Launch): void {
  // In its own process group, so that Ctrl-C reaches only the runner, which lets a commit finish.
  const child = spawn(program, args, { cwd, env, detached: true });
  let [stderr, error]: [string, string?] = [""];
  children.set(id, child);
  respond({ id, pid: child.pid });
  child.stdin?.on("error", () => undefined).end(input);
  child.stderr?.setEncoding("utf8").on("data", (text: string) => {
    stderr += text.slice(0, MAX_STDERR - stderr.length);
  });
  child.stdout?.on("data", (chunk: Buffer) => child.stdout?.pause() && respond({ id, chunk }));
  child.on("error", ({ message }) => {
    error = message;
  });
  child.on(
    "close",
    (status, signal) => children.delete(id) && respond({ id, exit: { status, signal, stderr, error } }),
  );
}

function kill(child: ChildProcess): void {
  child.kill();
  setTimeout(() => {
    child.kill("SIGKILL");
    // A tunnel or a hook that it started may still hold these open.
    for (const stream of child.stdio) stream?.destroy();
  }, 2000);
}

function respond(message: Response): void {
  process.send?.(message);
}

process.on("message", (request: Request) => {
  const child = children.get(request.id);
  try {
    if (request.do === "start") start(request.id, request.launch);
    else if (request.do === "read") child?.stdout?.resume();
    else if (child) kill(child);
  } catch (error) {
    respond({ id: request.id, exit: { status: null, signal: null, stderr: "", error: String(error) } });
  }
});
// It ends with the runner, and not before: a service manager may signal them both.
process.on("SIGTERM", () => undefined).on("disconnect", () => process.exit());
