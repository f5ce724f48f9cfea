import { binaryToBytes, bytesToBinary, decodeUtf8 } from "../decode-text.ts";

// Text typed in a ticket is Unicode, with whatever line ends the browser chose. A file keeps its own.

/** Typed text as bytes, one per character, in the encoding of the file that it goes into. */
export function inEncodingOf(file: string, typed: string): string {
  const latin1 = decodeUtf8(binaryToBytes(file)) === undefined && !/[\u0100-\u{10FFFF}]/u.test(typed);
  return latin1 ? typed : bytesToBinary(new TextEncoder().encode(typed));
}

/** The line end that most of a file's lines have. */
export function lineEndOf(file: string): "\n" | "\r\n" {
  return file.split("\r\n").length > file.split(/(?<!\r)\n/).length ? "\r\n" : "\n";
}

export function withLineEnd(text: string, lineEnd: string): string {
  return text.replace(/\r\n|\r|\n/g, lineEnd);
}

/** The line end that the repository must store for a value of `svn:eol-style`. */
export function storedLineEnd(style: string | undefined): string | undefined {
  return new Map([
    ["native", "\n"],
    ["LF", "\n"],
    ["CRLF", "\r\n"],
    ["CR", "\r"],
  ]).get(style?.trim() ?? "");
}
