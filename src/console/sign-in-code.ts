import { z } from "zod";

/** The person posts `code`. Only the browser that asked ever has `token`. */
export const issuedCodeSchema = z.object({ code: z.string(), token: z.string() });
export type IssuedCode = z.infer<typeof issuedCodeSchema>;

export const codeStatusSchema = z.enum(["waiting", "expired", "signed-in"]);
export type CodeStatus = z.infer<typeof codeStatusSchema>;

/** In two halves, for whoever must read it off one screen and type it on another. */
export function formatCode(code: string): string {
  return `${code.slice(0, 4)}-${code.slice(4)}`;
}

/** A code in any letter case, with whatever came between its halves or after it. */
export function readCode(typed: string): string {
  return typed.toLowerCase().replace(/[^a-z\d]/g, "");
}
