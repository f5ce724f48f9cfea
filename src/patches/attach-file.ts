import { bytesToBinary, decodeUtf8 } from "../decode-text.ts";

/** A file as a command's code block. It is base64, which needs `--base64`, if text would not keep every byte. */
export function attachFile(bytes: Uint8Array): { attachment: string; base64: boolean } {
  const text = bytes.includes(0) ? undefined : decodeUtf8(bytes);
  // A code block always ends in LF, which would make CRLF of a last CR.
  if (text !== undefined && !text.endsWith("\r")) return { attachment: text, base64: false };
  return { attachment: btoa(bytesToBinary(bytes)).replace(/.{76}/g, "$&\n"), base64: true };
}
