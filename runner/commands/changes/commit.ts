import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { readBase64, usageError } from "../../../src/commands/usage-errors.ts";
import { code, line, next, paragraph, strong } from "../../../src/document/document.ts";
import { patchForDisplay } from "../../../src/patches/unwrap-patch.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { previewPatch } from "../../patches/preview-patch.ts";
import { userMessage } from "../../pending/log-message.ts";
import { livePending, openPending } from "../../pending/pending.ts";
import { requireAllowed } from "../../pending/policy.ts";
import { amend, assertNoOtherPending, propose, updatePending } from "../../pending/propose.ts";
import { listOrSkipFiles } from "../../pending/skip-files.ts";
import { findBranch } from "../../places/find-branch.ts";
import { localShell } from "../../places/local-shell.ts";

export async function commit(context: Context, { options, attachment }: Command<"commit">): Promise<Outcome> {
  const message = userMessage(options.message);
  if (attachment === undefined) return addMessage(context, message, options.id);
  if (message === "") {
    throw new CommandError(
      "usage",
      line`A patch needs a log message. Send it again with ${code('-m "What it does"')}.`,
    );
  }
  const { project, branch } = await findBranch(context, undefined);
  assertNoOtherPending(context, project, "patch");
  const base64 = options.base64 ? readBase64("commit", attachment) : undefined;
  const patch = base64 === undefined ? attachment : patchForDisplay(Buffer.from(base64, "base64"));
  const { change, notes } = await previewPatch(project, branch, { patch, base64, skipped: [], message });
  return propose(context, project, change, { notes });
}

async function addMessage(context: Context, message: string, id: string | undefined): Promise<Outcome> {
  if (id === undefined && !livePending(context)) {
    const cause = line`There is nothing to commit. Put the output of ${code("svn diff")} in a code block after the command, or preview a merge first.`;
    throw usageError("commit", cause);
  }
  const open = await openPending(context, id);
  if (message === "") {
    const cause = line`Nothing was committed: here, ${code("commit -m")} only adds a message, and ${code("confirm")} commits.`;
    throw new CommandError("usage", cause, next("To commit the pending change", `confirm ${open.pending.id}`));
  }
  const change = { ...open.pending.change, message };
  if (change.kind === "push") {
    requireAllowed(context, "amend", open);
    // The message is part of a Git commit's id, so the push is planned again.
    if (change.request.squash) return updatePending(context, open, change);
    const cause = line`Each commit of a push has its revision's message. Only one made with ${code("--squash")} takes another.`;
    throw new CommandError("usage", cause, next("To push it as it is", `confirm ${open.pending.id}`));
  }
  const lead = line`Added the message. ${strong("Nothing is committed yet:")} it still needs ${code("confirm")}.`;
  return amend(context, open, change, { lead: [paragraph(lead)] });
}

export async function add(context: Context, { args, options }: Command<"add">): Promise<Outcome> {
  if (args.path.every((path) => path === ".")) return listOrSkipFiles(context, "added", options);
  const cause = line`The bot cannot read your files. Run ${code(`${localShell(context, []).program} add`)} in your checkout, then send its diff with ${code("commit")}.`;
  throw usageError("commit", cause);
}
