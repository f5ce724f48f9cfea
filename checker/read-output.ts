import { open, stat } from "node:fs/promises";
import { stripVTControlCharacters } from "node:util";
import type { Redact } from "../runner/log.ts";
import { describeBytes, limits } from "../src/limits.ts";
import { SECOND } from "../src/time.ts";

const SUMMARY_LINES = 20;
/** A failure is most often explained at the end. */
const HEAD_BYTES = limits.checkOutputBytes / 4;
/** The ledger stores the output whole each time, so a long one is sent less often. */
const LIVE_BYTES_PER_SECOND = limits.checkOutputBytes / 20;

/** What a command printed, without colours or secrets. Past the limit, its middle is left out. */
export async function readOutput(file: string, redact: Redact): Promise<string> {
  await using handle = await open(file, "a+");
  async function read(position: number, length: number): Promise<string> {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
    return buffer.toString("utf8", 0, bytesRead);
  }
  const { size } = await handle.stat();
  const excess = size - limits.checkOutputBytes;
  const gap = `[${describeBytes(excess)} left out, as the limit is ${describeBytes(limits.checkOutputBytes)}]\n`;
  const text =
    excess > 0
      ? wholeLines(await read(0, HEAD_BYTES)) +
        gap +
        (await read(HEAD_BYTES + excess, limits.checkOutputBytes - HEAD_BYTES)).replace(/^.{0,1000}\n/, "")
      : await read(0, size);
  return redact(stripVTControlCharacters(text).replace(/\r\n?/g, "\n").replaceAll("\0", ""));
}

/** Gives a function that reads the output so far, or gives nothing if none is due to be sent. */
export function followOutput(file: string, redact: Redact): () => Promise<string | undefined> {
  let [sentSize, dueAt] = [0, 0];
  return async (): Promise<string | undefined> => {
    const { size } = await stat(file);
    if (size === sentSize || Date.now() < dueAt) return undefined;
    const output = wholeLines(await readOutput(file, redact));
    [sentSize, dueAt] = [size, Date.now() + (output.length / LIVE_BYTES_PER_SECOND) * SECOND];
    return output;
  };
}

/** A line that is cut short may end in part of a secret, which would not be recognised. */
function wholeLines(text: string): string {
  return text.slice(0, text.lastIndexOf("\n") + 1);
}

/** The last few lines. */
export function endOf(output: string): string {
  const end = output.trimEnd().slice(-limits.summaryCharacters);
  return end.split("\n").slice(-SUMMARY_LINES).join("\n").toWellFormed();
}
