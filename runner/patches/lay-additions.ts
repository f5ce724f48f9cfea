import type { OfferedFile } from "../../src/changes/additions.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import { keywordContractor } from "../../src/patches/contract-keywords.ts";
import { storedLineEnd, withLineEnd } from "../../src/patches/file-habits.ts";
import type { DraftTree } from "./draft-tree.ts";

/** Lays the files that a check sent back over a patched tree, in the form in which `svn commit` would store them. */
export async function layAdditions(tree: DraftTree, files: readonly OfferedFile[]): Promise<void> {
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
