import type { Command } from "../../../src/commands/catalogue.ts";
import { misuse } from "../../../src/commands/misuse.ts";
import { code, line } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { branchesWritten } from "../../landing/rules-for.ts";
import { checkConfirmer, confirmPending } from "../../pending/confirm-pending.ts";
import { openPending } from "../../pending/pending.ts";

export async function confirm(context: Context, { args, options }: Command<"confirm">): Promise<Outcome> {
  const override = readOverride(options);
  const open = await openPending(context, args.id);
  checkConfirmer(context, open, args.id !== undefined);
  if (override !== undefined) {
    const { project, pending } = open;
    context.access.require(project, "maintainer");
    for (const { path } of branchesWritten(project, pending.change))
      context.access.requireOver(project, path, "maintainer");
  }
  return confirmPending(context, open, override);
}

function readOverride({ override, message }: Command<"confirm">["options"]): string | undefined {
  const reason = message
    ?.toWellFormed()
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
  if (override && !reason) throw misuse("confirm", line`An override needs a reason. Give it with ${code('-m "Why"')}.`);
  if (!override && reason !== undefined) {
    const cause = line`Here ${code("-m")} is the reason for ${code("--override")}. To add a log message, use ${code("commit -m")}.`;
    throw misuse("confirm", cause);
  }
  return reason;
}
