import { createHash } from "node:crypto";
import { inflateSync } from "node:zlib";
import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import { describeBytes, limits } from "../../src/limits.ts";
import { type BinaryHunk, unreadablePatch } from "../../src/patches/patch.ts";

const LENGTHS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const DIGITS = `0123456789${LENGTHS}!#$%&()*+-;<=>?@^_\`{|}~`;

/** Whether git's abbreviated id, in either of its hashes, is that of these bytes. Zeros stand for no file. */
export function isBlob(id: string, contents: string): boolean {
  if (/^0+$/.test(id)) return contents === "";
  const blob = Buffer.from(`blob ${contents.length}\0${contents}`, "latin1");
  return ["sha1", "sha256"].some((hash) => createHash(hash).update(blob).digest("hex").startsWith(id));
}

/** What one direction of a binary patch makes of `source`. Nothing, if it is a delta from something else. */
export function applyBinary(name: string, source: string, { method, size, lines }: BinaryHunk): string | undefined {
  checkSize(name, size);
  let data: Buffer | undefined;
  try {
    data = inflateSync(Buffer.concat(lines.map(fromBase85)), { maxOutputLength: size + 1 });
  } catch {
    data = undefined;
  }
  if (data?.length !== size) throw unreadablePatch(line`The binary patch to ${code(name)} is cut short or damaged`);
  return method === "literal" ? data.toString("latin1") : applyDelta(name, source, data);
}

/** A line is a letter for its length, then five digits for each four bytes. */
function fromBase85(text: string): Buffer {
  const groups = text.slice(1).match(/.{5}/g) ?? [];
  const bytes = Buffer.alloc(4 * groups.length);
  for (const [index, group] of groups.entries()) {
    const value = [...group].reduce((sum, digit) => 85 * sum + DIGITS.indexOf(digit), 0);
    bytes.writeUInt32BE(value, 4 * index);
  }
  return bytes.subarray(0, LENGTHS.indexOf(text.charAt(0)) + 1);
}

/** Git's pack delta: the two sizes, then orders to copy from the source or to insert what follows. */
function applyDelta(name: string, source: string, delta: Buffer): string | undefined {
  let position = 0;
  const byte = (): number => delta[position++] ?? 0;
  const readSize = (): number => {
    let size = 0;
    for (let [scale, more] = [1, true]; more; scale *= 128) {
      const next = byte();
      [size, more] = [size + (next & 127) * scale, next > 127];
    }
    return size;
  };
  const readField = (present: number, length: number): number =>
    Array.from({ length }, (_, at) => ((present >> at) & 1 ? byte() * 256 ** at : 0)).reduce((a, b) => a + b);

  if (readSize() !== source.length) return undefined;
  const size = readSize();
  checkSize(name, size);
  let result = "";
  while (position < delta.length && result.length <= size) {
    const order = byte();
    if (order > 127) {
      const offset = readField(order, 4);
      result += source.slice(offset, offset + (readField(order >> 4, 3) || 0x10000));
    } else {
      result += delta.toString("latin1", position, position + order);
      position += order;
    }
  }
  return result.length === size ? result : undefined;
}

/** A small patch can unpack to a great deal. */
export function checkSize(name: string, size: number): void {
  if (size <= limits.outcomeBytes) return;
  const cause = line`${code(name)} takes the patch's binary files over the limit of ${describeBytes(limits.outcomeBytes)}.`;
  throw new CommandError("limit", line`${cause} Commit it from a checkout.`);
}
