import { code, line } from "../../src/document/document.ts";
import { type FilePatch, unreadablePatch } from "../../src/patches/patch.ts";
import { withFoldersAbove } from "./branch-files.ts";
import type { DraftTree } from "./draft-tree.ts";

/** No diff shows that a plain folder was deleted. As with `svn patch`, one goes when the last thing in it does. */
export class EmptiedFolders {
  readonly #tree: DraftTree;
  /** For each, whether the patch would have shown its properties going, had it been deleted. */
  readonly #folders = new Map<string, boolean>();
  /** One that shows none may have been made with `--ignore-properties`. */
  readonly #showsProperties: boolean;

  constructor(tree: DraftTree, files: readonly FilePatch[]) {
    this.#tree = tree;
    this.#showsProperties = files.some(({ properties, recordsMerge }) => properties.length > 0 || recordsMerge);
  }

  note(removed: string, { producer, unshown }: FilePatch): void {
    for (const folder of withFoldersAbove(removed).slice(0, -1))
      this.#folders.set(folder, producer === "svn" && !unshown);
  }

  /** Whether it is a folder that the patch has left with nothing in it but more such folders. */
  async isBare(path: string): Promise<boolean> {
    if (!this.#folders.has(path) || (await this.#tree.get(path))?.kind !== "dir") return false;
    for (const inside of await this.#tree.list(path)) if (!(await this.isBare(inside))) return false;
    return true;
  }

  /** Removes those that `mayGo`, from the bottom up. */
  async remove(mayGo: (folder: string) => boolean): Promise<string[]> {
    const removed: string[] = [];
    for (const folder of [...this.#folders.keys()].sort().reverse()) {
      const node = await this.#tree.get(folder);
      if (node?.kind !== "dir" || node.properties || !mayGo(folder)) continue;
      if ((await this.#tree.list(folder)).length > 0) continue;
      // Externals are things that it still holds.
      const properties = await this.#tree.propertiesOf(node);
      if (properties.has("svn:externals")) continue;
      if (this.#folders.get(folder) && properties.size > 0) {
        if (this.#showsProperties) continue;
        throw unreadablePatch(
          line`The patch deletes all that ${code(folder)} holds, and does not show whether that folder and its properties go too`,
          line`To delete the folder, use plain ${code("svn diff")}. To keep it, use the command ${code("delete")} on its files.`,
        );
      }
      this.#tree.remove(folder);
      removed.push(folder);
    }
    return removed;
  }
}
