import { validArtifacts } from "../../src/changes/artifacts.ts";
import type { ChangeOf } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, codeBlock, joinLines, line, paragraph, strong } from "../../src/document/document.ts";
import { type Branch, lastChanged, locationOf } from "../../src/history/branch.ts";
import { type FilePatch, type Patch, refuseAmbiguous } from "../../src/patches/patch.ts";
import { basisOf, type Project } from "../repositories/project.ts";
import { patchOf, planPatch } from "./plan-patch.ts";

const MAX_STRAY_LINES = 20;

/** Tries a patch on a branch as it is today. */
export async function previewPatch(
  project: Project,
  branch: Branch,
  wanted: Pick<ChangeOf<"patch">, "patch" | "base64" | "skipped" | "message" | "additions">,
): Promise<{ change: ChangeOf<"patch">; notes: Block[] }> {
  const target = locationOf(lastChanged(branch));
  const { patch, base64, skipped, message } = wanted;
  const additions = validArtifacts(project.history, wanted.additions, [target]);
  const draft = { ...basisOf(project), target, patch, base64, skipped, additions, message, record: "" };
  const read = patchOf(draft);
  const files = read.steps.flat();
  refuseAmbiguous(files);
  const { changes, emptiedFolders } = await planPatch(project.repository, read, draft);
  if (changes.length === 0) throw changesNothing(files);

  const deleted = new Set(changes.filter(({ action }) => action === "deleted").map(({ path }) => path));
  const emptied = emptiedFolders.filter((folder) => deleted.has(folder)).sort();
  const withMergeinfo = files.filter(({ recordsMerge }) => recordsMerge).map(({ path }) => path || ".");
  return {
    change: { ...draft, kind: "patch", changes },
    notes: [
      ...strayWarning(read),
      ...note("Only a merge can record a merge, so the change to svn:mergeinfo is left out on", withMergeinfo),
      ...note("Left out", skipped),
      ...note("These folders go too, as the patch deletes all that they hold", emptied),
      ...note("Every line of the patch ends in CRLF, which is taken to mean LF in", withUnknownLineEnds(read)),
    ],
  };
}

function changesNothing(files: FilePatch[]): CommandError {
  const cause = files.some(({ recordsMerge }) => recordsMerge)
    ? line`The patch changes nothing but ${code("svn:mergeinfo")}, and only a merge can record that. Use ${code("merge")}.`
    : line`That would change nothing, so there is nothing to commit.`;
  return new CommandError("usage", cause);
}

function note(lead: string, paths: string[]): Block[] {
  return paths.length > 0 ? [paragraph(line`${lead}: ${joinLines(paths.map(code), ", ")}.`)] : [];
}

function strayWarning({ strayLines, steps }: Patch): Block[] {
  if (strayLines.length === 0) return [];
  const fromDiff = steps.flat().some(({ producer }) => producer === "diff");
  const advice = fromDiff
    ? line` If diff found a file on one side only, make the patch with ${code("diff -ruN")}.`
    : [];
  const more = strayLines.length > MAX_STRAY_LINES ? [`… and ${strayLines.length - MAX_STRAY_LINES} more`] : [];
  return [
    paragraph(line`${strong("Warning:")} these lines are not part of any file's patch, and change nothing.${advice}`),
    codeBlock([...strayLines.slice(0, MAX_STRAY_LINES), ...more].join("\n")),
  ];
}

/** New files for which neither git's id nor a property says which line ends the author had. */
function withUnknownLineEnds({ steps, lostLineEnds }: Patch): string[] {
  return (lostLineEnds ? steps.flat() : [])
    .filter(({ action, from, hunks, blobs }) => action === "add" && !from && hunks.length > 0 && !blobs)
    .filter(({ properties }) => !properties.some(({ name }) => name === "svn:eol-style" || name === "svn:special"))
    .map(({ path }) => path);
}
