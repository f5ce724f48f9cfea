import { type Block, code, joinLines, type Line, line, paragraph, strong } from "../../src/document/document.ts";
import { type FilePatch, SVN_GIT_DIFF, unusable } from "../../src/patches/patch.ts";
import { type BranchFiles, folderOf, withFoldersAbove } from "./branch-files.ts";

// Plain `svn diff` writes some different edits alike. The plainest reading is taken, and said, if nothing is against it.

/** Refuses a patch in which something points to the other reading. */
export async function checkNoDoubt(branch: BranchFiles, files: FilePatch[]): Promise<void> {
  const emptied = maybeDeleted(files);
  const unstated = files.filter((file) => file.unstated);
  if (emptied[0] && (unstated[0] || files.some(({ era }) => era === "old"))) {
    const cause = line`The patch removes every line of ${code(emptied[0].path)}, which is also how svn before 1.9 shows a deleted file`;
    throw unusable(cause, line`Make it with ${SVN_GIT_DIFF}, which says which.`);
  }
  // A move deletes its source, a merge adds files by copying them, and a new file has no property to change.
  const movesOrMerges = files.some(
    ({ action, hunks, unshown, recordsMerge }) =>
      recordsMerge || (action === "delete" && (unshown || hunks.length > 0)),
  );
  const copied =
    unstated.find(({ properties }) => movesOrMerges || properties.some(({ action }) => action !== "add"))?.path ??
    (await inCopiedFolder(branch, unstated));
  if (copied === undefined) return;
  const cause = line`The patch names ${code(copied || ".")} and shows no lines, as svn does both for a new empty file and for a copied or moved one`;
  throw unusable(
    cause,
    line`Make it with ${code("svn diff --show-copies-as-adds")}, and add ${code("--git")} for an empty file.`,
  );
}

/** What the preview says of each reading that was taken. */
export function assumptions(files: FilePatch[]): Block[] {
  return [
    ...warning(
      files.filter(({ unstated }) => unstated),
      line`the patch shows no lines for these, so they are added empty`,
      line`If you copied them, make it with ${SVN_GIT_DIFF}.`,
    ),
    ...warning(
      maybeDeleted(files),
      line`these lose every line, and stay as empty files`,
      line`If you deleted them with svn before 1.9, make the patch with ${code("svn diff --git")}.`,
    ),
    ...warning(
      files.filter(({ recordsMerge }) => recordsMerge),
      line`no merge is recorded, as the change to ${code("svn:mergeinfo")} is left out on`,
      line`To record it, use ${code("merge")} instead.`,
    ),
  ];
}

function warning(files: FilePatch[], lead: Line, advice: Line): Block[] {
  const names = joinLines(
    files.map(({ path }) => code(path || ".")),
    ", ",
  );
  return files.length > 0 ? [paragraph(line`${strong("Warning:")} ${lead}: ${names}. ${advice}`)] : [];
}

function maybeDeleted(files: FilePatch[]): FilePatch[] {
  return files.some(({ era }) => era === "new") ? [] : files.filter(({ emptied }) => emptied);
}

/** One of these files, if they fill a new folder with the very names that a folder beside it holds. */
async function inCopiedFolder(branch: BranchFiles, unstated: FilePatch[]): Promise<string | undefined> {
  const filled = new Map<string, string[]>();
  for (const { path } of unstated) {
    const folders = withFoldersAbove(path).slice(0, -1);
    const entries = await Promise.all(folders.map((folder) => branch.entry(folder)));
    const made = folders[entries.indexOf(undefined)];
    if (made === undefined) continue;
    if (!filled.has(made)) filled.set(made, []);
    filled.get(made)?.push(path.slice(made.length + 1));
  }
  for (const [made, insides] of filled) {
    const names = new Set(insides.map((inside) => inside.split("/")[0]));
    const above = folderOf(made);
    for (const name of (await branch.list(above)).keys()) {
      const beside = above ? `${above}/${name}` : name;
      const held = [...(await branch.list(beside)).keys()];
      if (held.length !== names.size || !held.every((each) => names.has(each))) continue;
      for (const inside of insides) {
        const source = `${beside}/${inside}`;
        if ((await branch.entry(source))?.kind === "file" && (await branch.contents(source)))
          return `${made}/${inside}`;
      }
    }
  }
  return undefined;
}
