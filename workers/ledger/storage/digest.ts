export function sha256(text: string): Promise<ArrayBuffer> {
  return crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
}

function toHex(bytes: ArrayBuffer | Uint8Array): string {
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function newToken(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(32)));
}

/** What is stored in a token's place. */
export async function digestOf(token: string): Promise<string> {
  return toHex(await sha256(token));
}
