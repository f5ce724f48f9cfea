import { runProgram } from "../../runner/svn/spawn.ts";

/** Runs a program as the runner does, which is far cheaper than forking a test worker. It throws if that fails. */
export async function outputOf(program: string, args: string[], cwd = process.cwd()): Promise<Buffer> {
  const env = { ...process.env, LC_ALL: "C.UTF-8", SVN_EDITOR: "true" };
  const chunks: Buffer[] = [];
  const launch = { program, args, cwd, env, input: "" };
  const { status, stderr, error } = await runProgram(
    launch,
    (chunk) => chunks.push(chunk),
    AbortSignal.timeout(180_000),
  );
  if (status === 0) return Buffer.concat(chunks);
  throw Object.assign(new Error(`${program} ${args.join(" ")} failed:\n${error ?? stderr}`), {
    exitCode: status,
    stderr,
  });
}

/** The same as text, without its last line end. */
export async function textOutputOf(program: string, args: string[], cwd?: string): Promise<string> {
  return `${await outputOf(program, args, cwd)}`.replace(/\r?\n$/, "");
}
