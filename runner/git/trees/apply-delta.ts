import { createHash } from "node:crypto";
import { setImmediate as pause } from "node:timers/promises";
import type { ByteFile, Span } from "./byte-file.ts";
import type { DumpNode } from "./read-dump.ts";

const SIGNATURE = "SVN\0";
/** A window starts with five numbers. */
const MAX_HEADER = 50;

/**
 * Applies a delta in Subversion's svndiff format to one of the texts, and appends the result to them.
 * A delta is a series of windows of about 100 kB, and only one is held at a time.
 */
export async function applyDelta(
  dump: ByteFile,
  { offset, length, checksum }: NonNullable<DumpNode["delta"]>,
  texts: ByteFile,
  base: Span,
): Promise<Span> {
  if (length > 0 && dump.read(offset, SIGNATURE.length).toString() !== SIGNATURE) {
    throw new Error("The dump holds a delta in an unknown format.");
  }
  const start = texts.size;
  const digest = createHash("md5");
  for (let at = offset + SIGNATURE.length; at < offset + length; await pause()) {
    const header = new Cursor(dump.read(at, MAX_HEADER));
    const source = texts.read(base.offset + header.number(), header.number());
    const [size, instructionBytes, newBytes] = [header.number(), header.number(), header.number()];
    const body = dump.read(at + header.at, instructionBytes + newBytes);
    const window = buildWindow(
      size,
      new Cursor(body.subarray(0, instructionBytes)),
      source,
      body.subarray(instructionBytes),
    );
    digest.update(window);
    texts.append(window);
    at += header.at + instructionBytes + newBytes;
  }
  if (checksum !== undefined && digest.digest("hex") !== checksum) {
    throw new Error("A file that was built from the dump fails Subversion's checksum.");
  }
  return { offset: start, length: texts.size - start };
}

/** Each instruction copies from the source, from the window so far, or from the new bytes. */
function buildWindow(size: number, instructions: Cursor, source: Buffer, added: Buffer): Buffer {
  const window = Buffer.alloc(size);
  for (let filled = 0, used = 0; filled < size; ) {
    const first = instructions.byte();
    const length = first & 0x3f || instructions.number();
    if (first >> 6 === 2) {
      used += added.copy(window, filled, used, used + length);
    } else if (first >> 6 === 1) {
      // A copy that runs into itself repeats.
      window.fill(window.subarray(instructions.number(), filled), filled, filled + length);
    } else {
      const from = instructions.number();
      source.copy(window, filled, from, from + length);
    }
    filled += length;
  }
  return window;
}

class Cursor {
  at = 0;
  readonly #bytes: Buffer;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  byte(): number {
    return this.#bytes.readUInt8(this.at++);
  }

  /** Seven bits to a byte, highest first. The top bit says that more follow. */
  number(): number {
    for (let value = 0; ; ) {
      const byte = this.byte();
      value = value * 128 + (byte & 0x7f);
      if (byte < 0x80) return value;
    }
  }
}
