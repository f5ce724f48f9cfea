import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { setImmediate as pause } from "node:timers/promises";
import { CommandError } from "../../../src/command-error.ts";
import { describeBytes, limits } from "../../../src/limits.ts";

/** Some bytes of a file. */
export interface Span {
  offset: number;
  length: number;
}

const CHUNK_BYTES = 64 * 1024;

/** A file that is read synchronously in small parts. Each read takes microseconds, far less than a promise would. */
export class ByteFile implements Disposable {
  readonly #descriptor: number;
  #size: number;

  /** A new file that has no name once it is open, so that not even a crash leaves it behind. */
  static scratch(path: string): ByteFile {
    const file = new ByteFile(path, "wx+");
    unlinkSync(path);
    return file;
  }

  constructor(path: string, flags: "r" | "wx+") {
    this.#descriptor = openSync(path, flags, 0o600);
    this.#size = fstatSync(this.#descriptor).size;
  }

  get size(): number {
    return this.#size;
  }

  /** Gives fewer bytes at the end of the file. */
  read(offset: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(this.#descriptor, bytes, 0, length, offset));
  }

  /** Lets other jobs run between chunks. */
  async *chunks({ offset, length }: Span): AsyncGenerator<Buffer> {
    for (let done = 0; done < length; done += CHUNK_BYTES) {
      yield this.read(offset + done, Math.min(CHUNK_BYTES, length - done));
      await pause();
    }
  }

  append(bytes: Buffer): void {
    this.#size += bytes.length;
    if (this.#size > limits.pushBytes) {
      const cause = `The branch's files, in all their versions, are over the limit of ${describeBytes(limits.pushBytes)}.`;
      throw new CommandError("limit", `${cause} Convert it with git svn.`);
    }
    writeFileSync(this.#descriptor, bytes);
  }

  [Symbol.dispose](): void {
    closeSync(this.#descriptor);
  }
}
