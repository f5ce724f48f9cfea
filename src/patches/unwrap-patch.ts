import { binaryToBytes, bytesToBinary, decodeForDisplay } from "../decode-text.ts";
import { code, line } from "../document/document.ts";
import { unreadablePatch } from "./patch.ts";

/** How UTF-8 looks once it has been read in code page 437, 850 or 1252. */
const MISREAD_UTF8 = /[├┬][^\0-\x7f─]|[ΓÔ]Ç|[ÃÂ][\x80-\xbf]|â€/;
const TRANSFER_ENCODING = /^Content-Transfer-Encoding: *(quoted-printable|base64)\r?$/i;

/** Undoes what a shell, an editor or a mail did to a patch. It gives bytes, one per character. */
export function unwrapPatch(saved: Uint8Array): { text: string; lostLineEnds: boolean } {
  const unmarked = bytesToBinary(fromUtf16(saved)).replace(/^(?:\xef\xbb\xbf)+/, "");
  const text = decodeMail(unmarked.includes("\n") ? unmarked : unmarked.replaceAll("\r", "\n"));
  // On Windows, svn ends its own lines in CRLF and leaves the files' alone. One bare LF shows that it was that.
  const lostLineEnds = text.includes("\r\n") && !/(?<!\r)\n(?!$)/.test(text);
  return { text: lostLineEnds ? text.replaceAll("\r\n", "\n") : text, lostLineEnds };
}

export function patchForDisplay(saved: Uint8Array): string {
  return decodeForDisplay(binaryToBytes(unwrapPatch(saved).text));
}

function fromUtf16(bytes: Uint8Array): Uint8Array {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || second === 0;
  if (!little && first !== 0 && !(first === 0xfe && second === 0xff)) return bytes;
  const text = new TextDecoder(little ? "utf-16le" : "utf-16be").decode(bytes);
  const advice = line`Save it with ${code("cmd /c")} or ${code("git diff --output=FILE")}, which keep its bytes.`;
  if (text.includes("\0")) throw unreadablePatch(line`The patch is UTF-32, or UTF-16 with binary data in it`, advice);
  const [garbled] = MISREAD_UTF8.exec(text) ?? [];
  if (garbled === undefined) return new TextEncoder().encode(text);
  throw unreadablePatch(
    line`The shell that saved the patch as UTF-16 garbled its accents, as in ${code(garbled)}`,
    advice,
  );
}

/** Decodes each part of a mail that has a transfer encoding. No line of a hunk can look like that header. */
function decodeMail(text: string): string {
  if (/^Content-Type:.{0,200}(?:\r?\n[ \t].{0,200})?format="?flowed/im.test(text)) {
    throw unreadablePatch(line`The mail program rewrapped the patch (format=flowed)`, line`Send it as an attachment.`);
  }
  const lines = text.split("\n");
  const boundaries = new Set<string>();
  const decoded: string[] = [];
  let encoding: string | undefined;
  let body: string[] | undefined;
  const endPart = (): void => {
    if (body) decoded.push(decodeBody(body, encoding));
    [encoding, body] = [undefined, undefined];
  };
  for (const each of lines) {
    const bare = each.replace(/\r$/, "");
    if (body && (boundaries.has(bare) || /^From \S+ +\w{3} \w{3} /.test(bare))) endPart();
    if (body) {
      body.push(bare);
      continue;
    }
    decoded.push(each);
    const [, boundary] = /^(?:Content-Type:.{0,200}|[ \t]+)boundary="?([^";]+)/i.exec(bare) ?? [];
    if (boundary !== undefined) boundaries.add(`--${boundary}`).add(`--${boundary}--`);
    encoding ??= TRANSFER_ENCODING.exec(each)?.[1]?.toLowerCase();
    if (encoding !== undefined && bare === "") body = [];
  }
  endPart();
  return decoded.join("\n");
}

function decodeBody(lines: string[], encoding: string | undefined): string {
  if (encoding === "quoted-printable") {
    const byte = (_: string, hex?: string): string => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : "");
    return lines.join("\n").replace(/=(?:\n|([0-9a-f]{2}))/gi, byte);
  }
  try {
    return atob(lines.join(""));
  } catch {
    throw unreadablePatch(line`A base64 part of the mail is damaged`);
  }
}
