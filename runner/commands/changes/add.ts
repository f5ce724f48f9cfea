import type { Command } from "../../../src/commands/catalogue.ts";
import { misuse } from "../../../src/commands/misuse.ts";
import { code, line } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { checkPatch } from "../../pending/check-patch.ts";
import { localShell } from "../../places/local-shell.ts";

export async function add(context: Context, { args, options }: Command<"add">): Promise<Outcome> {
  if (args.path.every((path) => path === ".")) return checkPatch(context, "added", options);
  const cause = line`The bot cannot read your files. Run ${code(`${localShell(context, []).program} add`)} in your checkout, then send its diff with ${code("commit")}.`;
  throw misuse("commit", cause);
}
