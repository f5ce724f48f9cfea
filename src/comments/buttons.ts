import { z } from "zod";
import type { Document } from "../document/document.ts";

/** All that a button can ask for. It runs as the person who pressed, with the checks that typing it would meet. */
export const buttonCommandSchema = z.string().regex(/^(?:confirm|revert) [\w-]+$/);

export interface Button {
  id: "confirm" | "cancel";
  label: string;
  command: string;
}

/** Confirm and Cancel, if the reply leaves a change that is ready to commit. */
export function buttonsOf(document: Document): Button[] {
  const pending = document.flatMap((block) => (block.kind === "next" && block.pending) || []).at(-1);
  if (pending === undefined) return [];
  return [
    { id: "confirm", label: "Confirm", command: `confirm ${pending}` },
    { id: "cancel", label: "Cancel", command: `revert ${pending}` },
  ];
}

/** Mattermost does not sign a press, so the button carries a signature of what it does and where. */
export function buttonClaim(channel: string, command: string): string {
  return JSON.stringify(["button", channel, command]);
}

/** HMAC-SHA256, in hexadecimal. */
export async function sign(secret: string, message: string): Promise<string> {
  const encoder = new TextEncoder();
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", encoder.encode(secret), algorithm, false, ["sign"]);
  const signature = new Uint8Array(await crypto.subtle.sign(algorithm, key, encoder.encode(message)));
  return Array.from(signature, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
