import { applyPatch, type StructuredPatchHunk } from "diff";
import { CommandError } from "../command-error.ts";
import { code, codeBlock, line } from "../document/document.ts";
import { inEncodingOf, lineEndOf } from "./file-habits.ts";

/** Applies typed hunks to a file's bytes, one per character. They may have moved, but every line must match. */
export function applyHunks(name: string, file: string, typed: readonly StructuredPatchHunk[]): string {
  const lineCount = file.split("\n").length;
  const encoded = inEncodingOf(file, typed.flatMap(({ lines }) => lines).join("\n")).split("\n");
  let position = 0;
  const hunks = typed.map((hunk) => {
    position += hunk.lines.length;
    // The search for a hunk starts at its line number, however far past the end that is.
    const oldStart = Math.min(hunk.oldStart, lineCount + 1);
    return { ...hunk, oldStart, lines: encoded.slice(position - hunk.lines.length, position) };
  });
  const patched = attempt(file, hunks);
  if (patched !== false) return patched;

  let [good, bad] = [0, hunks.length];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (attempt(file, hunks.slice(0, middle)) === false) bad = middle;
    else good = middle;
  }
  const { oldStart, oldLines, newStart, newLines, lines } = typed[good] ?? { lines: [] };
  throw new CommandError(
    "conflicts",
    line`Hunk ${bad} of ${hunks.length} does not apply to ${code(name)}, so nothing changed. Update your checkout, and make the patch again.`,
    codeBlock([`@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`, ...lines.slice(0, 40)].join("\n"), "diff"),
  );
}

function attempt(file: string, hunks: StructuredPatchHunk[]): string | false {
  const header = { oldFileName: "", newFileName: "", oldHeader: "", newHeader: "" };
  const exact = applyPatch(file, { ...header, hunks }, { autoConvertLineEndings: false });
  if (exact !== false) return exact;

  // The patch's line ends are not the file's, so they mean nothing, and new lines get those of the rest.
  const end = lineEndOf(file).replace("\n", "");
  const bare = (text: string | undefined): string | undefined => text?.replace(/\r$/, "");
  const converted = hunks.map((hunk) => ({
    ...hunk,
    lines: hunk.lines.map((text, index, all) =>
      text.startsWith("+") && !all[index + 1]?.startsWith("\\") ? bare(text) + end : text,
    ),
  }));
  const compareLine = (_: number, found: string, __: string, wanted: string): boolean => bare(found) === bare(wanted);
  return applyPatch(file, { ...header, hunks: converted }, { autoConvertLineEndings: false, compareLine });
}
