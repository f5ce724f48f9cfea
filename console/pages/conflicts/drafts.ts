import { z } from "zod";
import type { Draft } from "./hunks.ts";

const draftSchema = z.object({ text: z.string(), spans: z.array(z.object({ from: z.number(), to: z.number() })) });

// Unfinished work outlives a reload, and the new id that resolving another file gives the merge. Signing out clears it.

export function loadDraft(key: string): Draft | undefined {
  return draftSchema.safeParse(JSON.parse(sessionStorage.getItem(key) ?? "null")).data;
}

/** Whether there was room for it. */
export function saveDraft(key: string, draft: Draft): boolean {
  try {
    sessionStorage.setItem(key, JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}

export function dropDraft(key: string): void {
  sessionStorage.removeItem(key);
}
