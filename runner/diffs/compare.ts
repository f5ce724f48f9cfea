import { z } from "zod";
import type { FileChange } from "../../src/changes/change.ts";
import type { Location } from "../../src/conventions/location.ts";
import { byPath, joinPath, relativeTo } from "../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../src/conventions/url.ts";
import { decodeForDisplay } from "../../src/decode-text.ts";
import { limits } from "../../src/limits.ts";
import { pathsInDiff, withoutMergeinfo } from "../../src/patches/mergeinfo-noise.ts";
import type { Project } from "../repositories/project.ts";
import type { Repository, Summary } from "../repositories/repository.ts";
import { readXml } from "../svn/xml.ts";

export interface Sides {
  base: Location;
  head: Location;
}

const entrySchema = z.object({ item: z.enum(["added", "modified", "deleted", "none"]), kind: z.string() });

/** Up to this many paths, asking for each one's properties is quicker than comparing the trees again. */
const FEW = 4;

/** What differs between two places. Changes to `svn:mergeinfo` alone are left out. */
export function summarise({ repository, history }: Project, sides: Sides): Promise<Summary> {
  return repository.summaries.get(urlsOf(repository, sides).join(" "), () => {
    // A merge leaves the top folder's properties to be looked at, and that need not wait for the rest.
    const branch = history.branchAt(sides.head.path, sides.head.revision);
    const merged =
      branch?.path === sides.head.path && repository.branchLogs.of(history, branch).wroteMergeinfo.size > 0;
    if (merged) withOtherProperties(repository, sides, [""]).catch(() => undefined);
    return readSummary(repository, sides);
  });
}

async function readSummary(repository: Repository, sides: Sides): Promise<Summary> {
  const call = { args: ["diff", "--summarize"], operands: urlsOf(repository, sides) };
  const top = parseSvnUrl(repository.url(sides.base.path))?.path ?? "";
  const entries = (await readXml(repository.svn, call, "path")).map(({ text, attributes }) => ({
    ...entrySchema.parse(attributes),
    path: relativeTo(parseSvnUrl(text)?.path ?? "", top),
  }));
  const doubtful = entries.filter(({ item }) => item === "none").map(({ path }) => path);
  const real = new Set(await withOtherProperties(repository, sides, doubtful));

  const actions = new Map<string, FileChange["action"]>();
  const folders = new Set<string>();
  for (const { path, item, kind } of entries.filter((entry) => entry.item !== "none" || real.has(entry.path))) {
    const name = kind === "dir" ? path || "." : path;
    actions.set(name, actions.has(name) ? "replaced" : item === "none" ? "modified" : item);
    if (kind === "dir") folders.add(name);
  }
  const changes = Array.from(actions, ([path, action]) => ({ path, action }));
  return { changes: changes.sort(byPath), folders: [...folders].sort() };
}

export async function unifiedDiff(
  repository: Repository,
  sides: Sides,
  options: string[],
  maxBytes: number = limits.outputBytes,
): Promise<string> {
  const call = { args: ["diff", "--internal-diff", ...options], operands: urlsOf(repository, sides), maxBytes };
  return withoutMergeinfo(decodeForDisplay(await repository.svn.bytes(call)));
}

/** The part of `unifiedDiff` for one path below the two sides. */
export async function diffOfPath(
  repository: Repository,
  sides: Sides,
  path: string,
  options: string[],
): Promise<string> {
  const [base, head] = urlsOf(repository, sides);
  const args = ["diff", "--internal-diff", ...options, `--old=${base}`, `--new=${head}`];
  const call = { args, operands: path === "" ? [] : [path], maxBytes: limits.outputBytes };
  return withoutMergeinfo(decodeForDisplay(await repository.svn.bytes(call)));
}

async function withOtherProperties(repository: Repository, sides: Sides, paths: string[]): Promise<string[]> {
  if (paths.length > FEW) {
    const changed = pathsInDiff(await unifiedDiff(repository, sides, ["--properties-only"], limits.outcomeBytes));
    return changed.map((path) => (path === "." ? "" : path));
  }
  const differing = await Promise.all(
    paths.map(async (path) => {
      const inside = (side: Location): Location => ({ ...side, path: joinPath(side.path, path) });
      return (await sameProperties(repository, inside(sides.base), inside(sides.head))) ? [] : [path];
    }),
  );
  return differing.flat();
}

/** Whether two places have the same properties, apart from `svn:mergeinfo`. */
export async function sameProperties(repository: Repository, ...places: [Location, Location]): Promise<boolean> {
  const [one, other] = await Promise.all(
    places.map(async (place) =>
      JSON.stringify([...(await repository.properties(place))].filter(([name]) => name !== "svn:mergeinfo").sort()),
    ),
  );
  return one === other;
}

function urlsOf(repository: Repository, { base, head }: Sides): string[] {
  return [repository.pinnedUrl(base), repository.pinnedUrl(head)];
}
