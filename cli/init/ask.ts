import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";

/** Gives "" for no answer. Only a person at a terminal is asked, so a script never hangs here. */
export async function ask(question: string, { secret = false } = {}): Promise<string> {
  const { stdin, stderr } = process;
  if (!stdin.isTTY || !stderr.isTTY) return "";
  const unseen = new Writable({ write: (_chunk, _encoding, done): void => done() });
  const terminal = createInterface({ input: stdin, output: secret ? unseen : stderr, terminal: true });
  if (secret) stderr.write(`${question}: `);
  try {
    const answer = await terminal.question(`${question}: `);
    return secret ? answer : answer.trim();
  } catch (error) {
    if (error instanceof Error && error.name === "AbortError") throw new Error("stopped, with nothing written.");
    throw error;
  } finally {
    terminal.close();
    if (secret) stderr.write("\n");
  }
}

export async function askOptional(question: string): Promise<string> {
  const answer = await ask(`${question}, or Enter for none`);
  // A terminal puts quotes round a file that is dropped on it.
  return /^(n|no|none|-)$/i.test(answer) ? "" : answer.replace(/^(["'])(.*)\1$/, "$2");
}
