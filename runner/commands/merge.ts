import { CommandError } from "../../src/command-error.ts";
import type { Command } from "../../src/commands/catalogue.ts";
import { code, line, next, paragraph } from "../../src/reply/document.ts";
import { atLeast } from "../../src/roles.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { planMerge, requireBranch, rereadRecords } from "../merge/plan-merge.ts";
import { previewMerge } from "../merge/preview-merge.ts";
import { readMergeRequest } from "../merge/read-request.ts";
import { keywordUrl, placeLink } from "../replies/names.ts";
import { previewDocument } from "../replies/preview.ts";
import { basisOf, checkRoomFor, propose, resultOf } from "../writes/pending.ts";
import { userMessage } from "../writes/user-message.ts";

export async function merge(context: Context, command: Command<"merge">): Promise<Outcome> {
  const { options } = command;
  const message = userMessage(options.message);
  const { project, target, request } = await readMergeRequest(context, command);
  if (!options["dry-run"]) {
    if (!atLeast(context.access.roleIn(project), "developer")) {
      throw new CommandError(
        "forbidden",
        line`A reader cannot leave a merge pending. Add ${code("--dry-run")} to see what it would do.`,
      );
    }
    checkRoomFor(context, project, "merge");
  }
  if (request.mode === "automatic")
    await rereadRecords(project, requireBranch(project, request.source, request.asOf), target);

  const basis = basisOf(project);
  const draft = {
    ...basis,
    ...planMerge(project, request, target.path, basis.asOf),
    kind: "merge" as const,
    message,
    resolutions: [],
  };
  const empty = request.mode === "automatic" && draft.available.length === 0;
  const preview = empty ? undefined : await previewMerge(context, project, draft, options.verbose);
  if (!preview?.modified) {
    const [source, into] = [placeLink(project, draft.source.path), placeLink(project, target.path)];
    return {
      document: [
        paragraph(
          empty
            ? line`Nothing to merge: ${into} already has every revision of ${source}.`
            : line`Nothing to merge: it would not change ${into}.`,
        ),
        next(
          "To see its merges",
          `branch-info ${keywordUrl(project, target.kind === "trunk" ? draft.source.path : target.path)}`,
        ),
      ],
      result: resultOf({ ...draft, changes: [], conflicts: [] }, null),
    };
  }

  const { change, notes } = preview;
  if (!options["dry-run"]) return propose(context, project, change, notes);
  return {
    document: [
      ...previewDocument(project, change, notes),
      paragraph(line`Nothing is pending. To merge, leave out ${code("--dry-run")}.`),
    ],
    result: resultOf(change, null),
  };
}
