import type { Command } from "../../../src/commands/catalogue.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import { code, line } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { listOrSkipFiles } from "../../pending/skip-files.ts";
import { localShell } from "../../places/local-shell.ts";

export async function add(context: Context, { args, options }: Command<"add">): Promise<Outcome> {
  if (args.path.every((path) => path === ".")) return listOrSkipFiles(context, "added", options);
  const cause = line`The bot cannot read your files. Run ${code(`${localShell(context, []).program} add`)} in your checkout, then send its diff with ${code("commit")}.`;
  throw usageError("commit", cause);
}
