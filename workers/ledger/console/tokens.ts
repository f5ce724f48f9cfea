import { sha256, toHex } from "../storage/digest.ts";

export function newToken(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(32)));
}

/** What is stored in a token's place. */
export async function digestOf(token: string): Promise<string> {
  return toHex(await sha256(token));
}
