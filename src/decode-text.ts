/** One character per byte, so that any bytes survive a round trip through a string. */
export function bytesToBinary(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) {
    text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  }
  return text;
}

export function binaryToBytes(text: string): Uint8Array {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

/** The text, if the bytes are valid UTF-8. A byte-order mark is kept. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Reads source code for display. Each line is UTF-8 if it can be, and else Latin-1: one diff can hold both. */
export function decodeForDisplay(bytes: Uint8Array): string {
  return (
    decodeUtf8(bytes) ??
    bytesToBinary(bytes)
      .split("\n")
      .map((line) => decodeUtf8(binaryToBytes(line)) ?? line)
      .join("\n")
  );
}

export function looksBinary(bytes: Uint8Array): boolean {
  return bytes.subarray(0, 8192).includes(0);
}

/** Reads a settings file however an editor saved it: UTF-8, UTF-16 or Latin-1, with any line ends. */
export function decodeSettingsFile(bytes: Uint8Array): string {
  const [first, second] = bytes;
  let text: string;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    text = new TextDecoder("utf-16le").decode(bytes);
  } else if ((first === 0xfe && second === 0xff) || first === 0) {
    text = new TextDecoder("utf-16be").decode(bytes);
  } else {
    text = decodeForDisplay(bytes);
  }
  return text.replace(/^\uFEFF+/, "").replace(/\r+\n?/g, "\n");
}
