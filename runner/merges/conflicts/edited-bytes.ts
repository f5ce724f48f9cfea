import { CommandError } from "../../../src/command-error.ts";
import { decodeUtf8 } from "../../../src/decode-text.ts";
import { code, line } from "../../../src/document/document.ts";
import { limits } from "../../../src/limits.ts";
import type { Checkout } from "../../svn/checkout.ts";
import type { PathConflict } from "./read-conflicts.ts";

const MARK = "\uFEFF";

/** The bytes that `--accept edited` asks for. Typed text takes the encoding, byte-order mark and line ends of mine. */
export async function editedBytes(
  checkout: Checkout,
  { path, text }: PathConflict,
  { typed, content = "" }: { typed?: string; content?: string },
): Promise<Buffer> {
  if (!text || (await checkout.kindOf(text.mine)) !== "file") {
    const cause = line`${code(path)} is not a plain file, so it cannot be edited. Take mine or theirs.`;
    throw new CommandError("usage", cause);
  }
  if (typed === undefined) return Buffer.from(content, "base64");
  const read = async (file: string): Promise<Buffer> => (await checkout.read(file, limits.outcomeBytes)) ?? Buffer.of();
  const [mine, theirs] = await Promise.all([read(text.mine), read(text.theirs)]);
  const body = typed.replace(/^\uFEFF/, "").replace(/(?<=[^\r\n])$/, "\n");

  const utf16 = { fffe: "utf-16le", feff: "utf-16be" }[mine.toString("hex", 0, 2)];
  if (utf16) {
    const bytes = Buffer.from(MARK + withLineEndsOf(new TextDecoder(utf16).decode(mine), body), "utf16le");
    return utf16 === "utf-16be" ? bytes.swap16() : bytes;
  }
  const lines = withLineEndsOf(mine.toString("latin1"), body);
  // Plain ASCII shows no encoding, and then theirs may.
  const unicode = decodeUtf8(mine.some((byte) => byte > 0x7f) ? mine : theirs);
  if (unicode !== undefined) return Buffer.from((mine.toString("utf8", 0, 3) === MARK ? MARK : "") + lines);
  const [foreign] = /[\u0100-\u{10FFFF}]/u.exec(lines) ?? [];
  if (foreign === undefined) return Buffer.from(lines, "latin1");
  throw new CommandError(
    "usage",
    line`${code(path)} is in Latin-1, which has no ${code(foreign)}. Leave it out, or give exact bytes with ${code("--base64")}.`,
  );
}

function withLineEndsOf(file: string, text: string): string {
  const ends = Map.groupBy(file.match(/\r\n?|\n/g) ?? [], (end) => end);
  const [commonest] = [...ends].sort(([, a], [, b]) => b.length - a.length);
  return text.replace(/\r\n?|\n/g, commonest?.[0] ?? "\n");
}
