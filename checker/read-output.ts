import { open } from "node:fs/promises";
import { stripVTControlCharacters } from "node:util";
import type { Redact } from "../runner/log.ts";
import { describeBytes, limits } from "../src/limits.ts";

const SUMMARY_LINES = 20;
/** A failure is most often explained at the end. */
const HEAD_BYTES = limits.checkOutputBytes / 4;

/** What a command printed, without colours or secrets. Past the limit, its middle is left out. */
export async function readOutput(file: string, redact: Redact): Promise<string> {
  await using handle = await open(file, "a+");
  async function read(position: number, length: number): Promise<string> {
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
    return buffer.toString("utf8", 0, bytesRead);
  }
  const { size } = await handle.stat();
  const excess = size - limits.checkOutputBytes;
  const gap = `\n[${describeBytes(excess)} left out, as the limit is ${describeBytes(limits.checkOutputBytes)}]\n`;
  const text =
    excess > 0
      ? (await read(0, HEAD_BYTES)) + gap + (await read(HEAD_BYTES + excess, limits.checkOutputBytes - HEAD_BYTES))
      : await read(0, size);
  return redact(stripVTControlCharacters(text).replace(/\r\n?/g, "\n").replaceAll("\0", ""));
}

/** The last few lines. */
export function endOf(output: string): string {
  const end = output.trimEnd().slice(-limits.summaryCharacters);
  return end.split("\n").slice(-SUMMARY_LINES).join("\n").toWellFormed();
}
