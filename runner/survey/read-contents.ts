import { createHash } from "node:crypto";
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import type { Contents, Node } from "../../src/contents/find-doubt.ts";
import { formatLocation, type Location } from "../../src/conventions/location.ts";
import { foldersAbove, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../src/conventions/url.ts";
import { limits } from "../../src/limits.ts";
import type { Repository } from "../repositories/repository.ts";
import { ifMissing, SvnError } from "../svn/svn-error.ts";
import { child, readXml } from "../svn/xml.ts";

const CALLS_AT_ONCE = 8;
const CACHED_BYTES = 32 * 1024 * 1024;

/** Make one for each answer. It keeps the files that it has read, since many branches ask about the same ones. */
export function contentsOf(repository: Repository): Contents {
  const { svn } = repository;
  const limit = pLimit(CALLS_AT_ONCE);
  const nodes = new LRUCache<string, { node: Node | undefined }, Location>({
    maxSize: CACHED_BYTES,
    sizeCalculation: ({ node }): number => (node?.lines ?? []).reduce((sum, { length }) => sum + length + 32, 200),
    fetchMethod: async (_key, _stale, { context }): Promise<{ node: Node | undefined }> => ({
      node: await limit(() => readNode(repository, context)),
    }),
    ignoreFetchAbort: true,
  });
  const node: Contents["node"] = async (location) =>
    (await nodes.forceFetch(formatLocation(location), { context: location })).node;

  return {
    node,
    async properties(location: Location): Promise<Map<string, string>> {
      if (!(await node(location))) return new Map();
      const all = await limit(() => repository.properties(location));
      return new Map([...all].filter(([name]) => name !== "svn:mergeinfo"));
    },
    async pathsBelow(folder: Location): Promise<string[]> {
      const call = { args: ["list", "--recursive"], operands: [repository.pinnedUrl(folder)] };
      const entries = (await limit(() => readXml(svn, call, "entry")).catch(ifMissing)) ?? [];
      return entries.map((entry) => joinPath(child(entry, "name")?.text ?? ""));
    },
    async differences(one: Location, other: Location): Promise<(path: string) => boolean> {
      const call = { args: ["diff", "--summarize"], operands: [one, other].map((side) => repository.pinnedUrl(side)) };
      const top = parseSvnUrl(repository.url(one.path))?.path ?? "";
      const [listed, whole] = [new Set<string>(), new Set<string>()];
      for (const { text, attributes } of await limit(() => readXml(svn, call, "path"))) {
        const path = joinPath(relativeTo(parseSvnUrl(text)?.path ?? "", top));
        listed.add(path);
        if (attributes.item !== "none") whole.add(path);
      }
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
    if (!(error instanceof SvnError) || error.passing) throw error;
    if (error.code === "not-found") return undefined;
    const info = await repository.info(location);
    if (info?.kind === "file") throw error;
    return info && { kind: "folder", opaque: false, lines: [] };
  }
  // Latin-1 keeps every byte apart, whatever the file's own encoding is.
  const text = Buffer.concat(chunks).toString("latin1");
  const opaque = size > limits.outputBytes || text.includes("\0");
  return { kind: "file", opaque, lines: opaque ? [digest.digest("hex")] : (text.match(/[^\n]*\n|[^\n]+/g) ?? []) };
}
