import type { Command } from "../../src/commands/catalogue.ts";
import { checkPatch } from "../edits/check-patch.ts";
import type { Context, Outcome } from "../jobs/context.ts";

export function add(context: Context, { options }: Command<"add">): Promise<Outcome> {
  return checkPatch(context, "added", options);
}
