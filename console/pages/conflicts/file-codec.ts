import { binaryToBytes, bytesToBinary, decodeUtf8 } from "../../../src/decode-text.ts";
import { Problem } from "../../edge/call-edge.ts";
import type { Versions } from "./hunks.ts";

export interface DecodedFiles {
  texts: Versions;
  /** Writes an edited text in the files' own encoding and line ends, as base64. */
  encode(text: string): string;
}

/**
 * Turns the three files into text to edit, in a way that can be undone exactly. They are UTF-8 if all three are,
 * and otherwise one character for each byte. CRLF is hidden only if every line of all three ends with it.
 */
export function decodeFiles(base64: Versions): DecodedFiles {
  const binary = [base64.mine, base64.base, base64.theirs].map((file) => atob(file));
  const asUtf8 = binary.flatMap((file) => decodeUtf8(binaryToBytes(file)) ?? []);
  const utf8 = asUtf8.length === binary.length;
  const crlf = binary.some((file) => file.includes("\r\n")) && !binary.some((file) => /(?<!\r)\n/.test(file));
  const [mine = "", base = "", theirs = ""] = (utf8 ? asUtf8 : binary).map((text) =>
    crlf ? text.replaceAll("\r\n", "\n") : text,
  );

  function encode(edited: string): string {
    const text = crlf ? edited.replaceAll("\n", "\r\n") : edited;
    if (utf8) return btoa(bytesToBinary(new TextEncoder().encode(text)));
    const [foreign] = /[^\0-\xff]/u.exec(text) ?? [];
    if (foreign === undefined) return btoa(text);
    throw new Problem(
      `This file is not UTF-8, so it cannot hold "${foreign}". Replace that character, then try again.`,
    );
  }
  return { texts: { mine, base, theirs }, encode };
}
