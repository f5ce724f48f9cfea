import type { ChangeOf } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, joinLines, line, paragraph } from "../../src/document/document.ts";
import { type Branch, lastChanged, locationOf } from "../../src/history/branch.ts";
import type { Project } from "../repositories/project.ts";
import { basisOf } from "../repositories/project.ts";
import { planPatch } from "./plan-patch.ts";

/** Tries a patch on a branch as it is today. */
export async function previewPatch(
  project: Project,
  branch: Branch,
  { patch, skipped, message }: Pick<ChangeOf<"patch">, "patch" | "skipped" | "message">,
): Promise<{ change: ChangeOf<"patch">; notes: Block[] }> {
  const draft = { ...basisOf(project), target: locationOf(lastChanged(branch)), patch, skipped, message, record: "" };
  const { changes, assumedEmpty } = await planPatch(project, draft);
  if (changes.length === 0)
    throw new CommandError("usage", "That would change nothing, so there is nothing to commit.");
  const note = (lead: string, paths: string[]): Block[] =>
    paths.length > 0 ? [paragraph(line`${lead}: ${joinLines(paths.map(code), ", ")}.`)] : [];
  return {
    change: { ...draft, kind: "patch", changes },
    notes: [...note("Left out", skipped), ...note("Named with no contents, so added as empty files", assumedEmpty)],
  };
}
