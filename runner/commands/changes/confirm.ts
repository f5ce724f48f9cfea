import { intentOf } from "../../../src/changes/pending.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { usageError } from "../../../src/commands/usage-errors.ts";
import { code, line } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { confirmChange } from "../../landing/land-change.ts";
import { openPending } from "../../pending/pending.ts";
import { requireAllowed, requireSeen } from "../../pending/policy.ts";

export async function confirm(context: Context, { args, options }: Command<"confirm">): Promise<Outcome> {
  const override = readOverride(options);
  const open = await openPending(context, args.id);
  requireSeen(context, "confirm", open, args.id !== undefined);
  requireAllowed(context, override === undefined ? "confirm" : "override", open);
  return confirmChange(context, open.project, intentOf(open.pending, override));
}

function readOverride({ override, message }: Command<"confirm">["options"]): string | undefined {
  const reason = message
    ?.toWellFormed()
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
  if (override && !reason)
    throw usageError("confirm", line`An override needs a reason. Give it with ${code('-m "Why"')}.`);
  if (!override && reason !== undefined) {
    const cause = line`Here ${code("-m")} is the reason for ${code("--override")}. To add a log message, use ${code("commit -m")}.`;
    throw usageError("confirm", cause);
  }
  return reason;
}
