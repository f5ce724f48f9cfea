import { code, line } from "../../src/document/document.ts";
import { doesNotApply, type FilePatch, unreadablePatch } from "../../src/patches/patch.ts";
import type { DraftNode, DraftTree } from "./draft-tree.ts";
import type { EmptiedFolders } from "./emptied-folders.ts";
import { isBlind, patchContents, patchProperties } from "./patch-contents.ts";

export interface Setting {
  tree: DraftTree;
  emptied: EmptiedFolders;
  lostLineEnds: boolean;
}

/** Applies the files of one patch, or of one commit in a series. */
export async function applyStep(setting: Setting, sections: FilePatch[]): Promise<void> {
  const { tree, emptied } = setting;
  const files = await Promise.all(sections.map((file) => withKnownPath(tree, file)));
  checkNoRepeats(files);
  // Every copy is from the tree as it was before this step, and what is deleted makes room for what is added.
  const sources = await Promise.all(files.map((file) => sourceOf(tree, file)));
  const results = await Promise.allSettled(files.map((file, index) => patchNode(setting, file, sources[index])));
  const nodes = results.map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
  for (const file of files) {
    const gone = file.action === "delete" ? file.path : file.from?.renamed ? file.from.path : undefined;
    if (gone === undefined) continue;
    tree.remove(gone);
    emptied.note(gone, file);
  }
  // `svn diff` gives a folder's properties after its files, but the folder has to come first.
  const written = files.map((file, index) => ({ file, node: nodes[index] }));
  for (const { file, node } of written.toSorted((a, b) => a.file.path.length - b.file.path.length)) {
    if (!node) continue;
    if (file.action === "add" && (await tree.get(file.path))) {
      if (!(await emptied.isBare(file.path)))
        throw doesNotApply(line`The branch already has ${code(file.path || ".")}`);
      tree.remove(file.path);
    }
    await tree.set(file.path, node);
  }
}

async function withKnownPath(tree: DraftTree, file: FilePatch): Promise<FilePatch> {
  if (file.action === "add" || !file.otherPaths) return file;
  const paths = [...new Set([file.path, ...file.otherPaths])];
  const nodes = await Promise.all(paths.map((path) => tree.get(path)));
  const [path = file.path, another] = paths.filter((_, index) => nodes[index]);
  if (another === undefined) return { ...file, path };
  const advice = line`Compare two copies of the whole tree, or use ${code("svn diff")}.`;
  throw unreadablePatch(line`The patch could be to ${code(path)} or to ${code(another)}`, advice);
}

/** A path can be deleted and added again. Any other repeat would be ambiguous. */
function checkNoRepeats(files: FilePatch[]): void {
  for (const [path, repeats] of Map.groupBy(files, (file) => file.path)) {
    const actions = repeats.map(({ action }) => action).sort();
    if (repeats.length === 1 || actions.join() === "add,delete") continue;
    throw unreadablePatch(
      line`The patch changes ${code(path || ".")} twice`,
      line`Make one patch of the whole change.`,
    );
  }
}

/** What the file's hunks apply to. */
async function sourceOf(tree: DraftTree, file: FilePatch): Promise<DraftNode> {
  if (file.action === "add" && !file.from) return { kind: file.isFolder ? "dir" : "file" };
  const path = file.from?.path ?? file.path;
  const node = await tree.get(path);
  if (node) return node;
  const copies = line`If you copied or moved it, use ${code("svn diff --show-copies-as-adds")}.`;
  throw doesNotApply(
    line`The branch has no file ${code(path)}`,
    line`Make the patch at the top of a checkout of this branch. ${copies}`,
  );
}

/** What the file becomes. Nothing, if it is deleted. */
async function patchNode(
  { tree, lostLineEnds }: Setting,
  file: FilePatch,
  source: DraftNode = { kind: "file" },
): Promise<DraftNode | undefined> {
  const name = code(file.path || ".");
  const hasContents = file.hunks.length > 0 || file.binary !== undefined;
  const isFile = hasContents || file.producer !== "svn" || (file.action !== "modify" && !file.isFolder);
  if (source.kind === "dir" && (isFile || (file.path === "" && file.action !== "modify"))) {
    throw doesNotApply(line`${name} is a folder in the branch`);
  }
  const isNewer = await hasChangedSince(tree, file, source);
  if (isNewer) checkNeedsNoRevision(file);

  if (file.unshown && !file.blobs) return undefined;

  const restyles = file.properties.some((each) => /^svn:(eol-style|keywords|special)$/.test(each.name));
  const rewrites = source.kind === "file" && (hasContents || restyles || file.blobs || file.action === "delete");
  const [before, contents] = await Promise.all([tree.propertiesOf(source), rewrites ? tree.contentsOf(source) : ""]);
  const properties = new Map(patchProperties(file, source.kind, before));
  if (!rewrites) return file.action === "delete" ? undefined : { ...source, properties };

  const after = patchContents(file, { contents, properties: before, isNewer }, properties, lostLineEnds);
  if (file.action === "delete") {
    if (after !== "") throw doesNotApply(line`${name} has lines that the patch does not delete`);
    return undefined;
  }
  // As `svn add` would, so that no merge treats it as text.
  if (file.producer === "git" && file.binary && source.origin === undefined && after.includes("\0")) {
    properties.set("svn:mime-type", "application/octet-stream");
  }
  // Working copies cannot turn a file into a link, or back, unless it is replaced.
  const changesKind = before.has("svn:special") !== properties.has("svn:special");
  return { kind: "file", origin: changesKind ? undefined : source.origin, contents: after, properties };
}

async function hasChangedSince(tree: DraftTree, { revision }: FilePatch, { origin }: DraftNode): Promise<boolean> {
  if (revision === undefined || origin === undefined) return false;
  const { lastChanged = 0 } = (await tree.base.entry(origin)) ?? {};
  return lastChanged > revision;
}

/** If no line of the patch can show that the branch is unchanged, the patch's revision must show it. */
function checkNeedsNoRevision({ path, revision = 0, from, isFolder, hunks }: FilePatch): void {
  if (!(from || isFolder || hunks.some(isBlind))) return;
  throw doesNotApply(line`${code(from?.path ?? path)} has changed since r${revision}, which the patch was made from`);
}
