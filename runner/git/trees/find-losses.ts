import type { Loss } from "../../../src/changes/push.ts";
import { isReserved } from "./git-objects.ts";
import { type Entry, type Folder, MERGEINFO } from "./tree.ts";

const PATHS_KEPT = 20;

/** These become modes and merge commits. */
const CONVERTED = new Set(["svn:executable", "svn:special", MERGEINFO]);

/** What a tree has that Git cannot store. Under each heading, the paths that differ from `base` come first. */
export function findLosses(tree: Folder, base: Folder): Loss[] {
  const found: { what: string; path: string; inherited: boolean }[] = [];
  function visit(entry: Entry, path: string, earlier: Entry | undefined): void {
    const note = (what: string, at: string): unknown =>
      found.push({ what, path: at || ".", inherited: entry === earlier });
    for (const name of entry.properties.keys()) if (!CONVERTED.has(name)) note(name, path);
    if (entry.kind === "file") return;
    if (entry.entries.size === 0) note("Empty folders", path);
    for (const [name, inner] of entry.entries) {
      const innerPath = path ? `${path}/${name}` : name;
      if (isReserved(name, inner)) note("Names that Git reserves", innerPath);
      else visit(inner, innerPath, earlier?.kind === "folder" ? earlier.entries.get(name) : undefined);
    }
  }
  visit(tree, "", base);
  found.sort((a, b) => Number(a.inherited) - Number(b.inherited) || (a.path < b.path ? -1 : 1));
  const losses = Array.from(
    Map.groupBy(found, ({ what }) => what),
    ([what, all]) => ({ what, count: all.length, paths: all.slice(0, PATHS_KEPT).map(({ path }) => path) }),
  );
  return losses.sort((a, b) => (a.what < b.what ? -1 : 1));
}
