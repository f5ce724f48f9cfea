import type { Artifact } from "../../src/changes/artifacts.ts";
import type { ChangeOf } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import { keywordContractor, storedLineEnd, withLineEnd } from "../../src/patches/file-format.ts";
import type { FilePatch, Patch } from "../../src/patches/patch.ts";
import { readPatch } from "../../src/patches/read-patch.ts";
import type { Repository } from "../repositories/repository.ts";
import { applyStep } from "./apply-step.ts";
import { BranchFiles, withFoldersAbove } from "./branch-files.ts";
import { type Commit, DraftTree } from "./draft-tree.ts";
import { EmptiedFolders } from "./emptied-folders.ts";
import { checkSize } from "./git-binary.ts";

export interface PatchPlan extends Commit {
  /** Folders that go because the patch deletes all that they hold. */
  emptiedFolders: string[];
}

export function patchOf({ patch, base64 }: Pick<ChangeOf<"patch">, "patch" | "base64">): Patch {
  return readPatch(base64 === undefined ? Buffer.from(patch) : Buffer.from(base64, "base64"));
}

/** Works out a patch's commit. It only reads the repository, and nothing of the patch touches a disk. */
export async function planPatch(
  repository: Repository,
  { steps, lostLineEnds }: Patch,
  { target, skipped, additions = [] }: Pick<ChangeOf<"patch">, "target" | "skipped" | "additions">,
  mayDelete: (folder: string) => boolean = () => true,
): Promise<PatchPlan> {
  let unpacked = 0;
  for (const { path, binary } of steps.flat()) {
    unpacked += binary?.forward.size ?? 0;
    checkSize(path, unpacked);
  }
  const tree = new DraftTree(new BranchFiles(repository, target));
  const emptied = new EmptiedFolders(tree, steps.flat());
  const isIncluded = skipFilter(skipped);
  for (const step of steps) await applyStep({ tree, emptied, lostLineEnds }, step.filter(isIncluded));
  const emptiedFolders = await emptied.remove(mayDelete);
  await applyArtifacts(tree, additions);
  return { ...(await tree.commit()), emptiedFolders };
}

/** The commit for a patch that has been previewed. Nothing, if it no longer gives the list that was shown. */
export async function replanPatch(repository: Repository, change: ChangeOf<"patch">): Promise<Commit | undefined> {
  const shown = new Map(change.changes.map(({ path, action }) => [path, action]));
  const isShownDeleted = (folder: string): boolean =>
    withFoldersAbove(folder).some((each) => shown.get(each) === "deleted");
  const plan = await planPatch(repository, patchOf(change), change, isShownDeleted);
  // Older previews did not list the folders that an added file needs.
  const implied = new Set(change.changes.flatMap(({ path }) => withFoldersAbove(path)));
  const listed = plan.changes.filter(({ path, action }) => shown.has(path) || action !== "added" || !implied.has(path));
  return listed.length === shown.size && listed.every(({ path, action }) => shown.get(path) === action)
    ? plan
    : undefined;
}

/** A folder cannot be deleted while something in it is to stay. */
function skipFilter(skipped: string[]): (file: FilePatch) => boolean {
  const [paths, holders] = [new Set(skipped), new Set(skipped.flatMap(withFoldersAbove))];
  return ({ path, action }) => !(action === "delete" ? holders : paths).has(path);
}

/** Applies a check's artifacts to a patched tree, in the form in which `svn commit` would store them. */
async function applyArtifacts(tree: DraftTree, files: readonly Artifact[]): Promise<void> {
  for (const { path, base64 } of files) {
    const node = await tree.get(path);
    const properties = await tree.propertiesOf(node ?? { kind: "file" });
    if (node?.kind === "dir" || properties.has("svn:special")) {
      throw new CommandError(
        "usage",
        line`${code(path)} is not a plain file in the patched tree, so a check cannot change it.`,
      );
    }
    if (base64 === undefined) {
      if (node) tree.remove(path);
      continue;
    }
    const lineEnd = storedLineEnd(properties.get("svn:eol-style"));
    const text = lineEnd ? withLineEnd(atob(base64), lineEnd) : atob(base64);
    await tree.set(path, { ...node, kind: "file", contents: keywordContractor(properties.get("svn:keywords"))(text) });
  }
}
