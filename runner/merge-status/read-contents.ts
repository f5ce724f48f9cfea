import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { foldersAbove, formatLocation, joinPath, type Location } from "../../src/conventions/paths.ts";
import { limits } from "../../src/limits.ts";
import { linesOf } from "../../src/match-lines.ts";
import type { Contents, Node } from "../../src/merge-status/by-contents/find-missing-change.ts";
import type { Repository } from "../repositories/repository.ts";
import type { Properties } from "../svn/read-tree.ts";
import { ifMissing, SvnError } from "../svn/svn-error.ts";

const CACHED_BYTES = 32 * 1024 * 1024;

/** Make one for each answer. It keeps the files that it has read, since many branches ask about the same ones. */
export function contentsOf(repository: Repository): Contents {
  const nodes = new LRUCache<string, { node: Node | undefined }, Location>({
    maxSize: CACHED_BYTES,
    sizeCalculation: ({ node }): number => (node?.lines ?? []).reduce((sum, { length }) => sum + length + 32, 200),
    fetchMethod: async (_key, _stale, { context }): Promise<{ node: Node | undefined }> => ({
      node: await readNode(repository, context),
    }),
    ignoreFetchAbort: true,
  });
  const node: Contents["node"] = async (location) =>
    (await nodes.forceFetch(formatLocation(location), { context: location })).node;

  return {
    node,
    async properties(location: Location): Promise<Properties> {
      return (await node(location)) ? repository.propertiesWithoutMergeinfo(location) : new Map();
    },
    async pathsBelow(folder: Location): Promise<string[]> {
      return ((await repository.tree(folder).catch(ifMissing)) ?? []).map((path) => joinPath(path));
    },
    async differences(one: Location, other: Location): Promise<(path: string) => boolean> {
      const differences = await repository.differences(one, other);
      const listed = new Set(differences.map(({ path }) => joinPath(path)));
      const whole = new Set(differences.flatMap(({ path, onlyProperties }) => (onlyProperties ? [] : joinPath(path))));
      return (path: string): boolean => listed.has(path) || foldersAbove(path).some((folder) => whole.has(folder));
    },
  };
}

async function readNode(repository: Repository, location: Location): Promise<Node | undefined> {
  const digest = createHash("sha256");
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const call = { args: ["cat", "--ignore-keywords"], operands: [repository.pinnedUrl(location)] };
    await repository.svn.stream(call, (chunk) => {
      digest.update(chunk);
      size += chunk.length;
      if (size <= limits.outputBytes) chunks.push(chunk);
    });
  } catch (error) {
    if (!(error instanceof SvnError) || error.transient) throw error;
    if (error.reason === "missing") return undefined;
    const info = await repository.info(location);
    if (info?.kind === "file") throw error;
    return info && { kind: "folder", opaque: false, lines: [] };
  }
  // Latin-1 keeps every byte apart, whatever the file's own encoding is.
  const text = Buffer.concat(chunks).toString("latin1");
  const opaque = size > limits.outputBytes || text.includes("\0");
  return { kind: "file", opaque, lines: opaque ? [digest.digest("hex")] : linesOf(text) };
}
