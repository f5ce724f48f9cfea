import type { FileChange } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { byPath, inside, type Location } from "../../src/conventions/paths.ts";
import type { Project } from "../repositories/project.ts";
import type { Repository } from "../repositories/repository.ts";
import { ACTION_NAMES } from "../svn/read-tree.ts";

export interface Sides {
  base: Location;
  head: Location;
}

export interface Summary {
  /** Sorted, and relative to the two sides. */
  changes: FileChange[];
  folders: string[];
}

/** Up to this many paths, asking for each one's properties is quicker than comparing the trees again. */
const FEW = 4;

/** What differs between two places. Changes to `svn:mergeinfo` alone are left out. */
export async function summarise({ repository }: Project, sides: Sides): Promise<Summary> {
  const differences = await repository.differences(sides.base, sides.head);
  const unclear = differences.filter(({ onlyProperties }) => onlyProperties).map(({ path }) => path);
  const changed = new Set(await withOtherProperties(repository, sides, unclear));

  const actions = new Map<string, FileChange["action"]>();
  const folders = new Set<string>();
  for (const { path, action, folder, onlyProperties } of differences) {
    if (onlyProperties && !changed.has(path)) continue;
    const name = folder ? path || "." : path;
    actions.set(name, actions.has(name) ? "replaced" : ACTION_NAMES[action]);
    if (folder) folders.add(name);
  }
  const changes = Array.from(actions, ([path, action]) => ({ path, action }));
  return { changes: changes.sort(byPath), folders: [...folders].sort() };
}

/** For the diff that a preview folds in. A change that cannot be diffed is still previewed, and `diff --id` says why. */
export function ifShowable(diff: Promise<string | undefined>): Promise<string | undefined> {
  return diff.catch((error: unknown) => {
    if (error instanceof CommandError) return undefined;
    throw error;
  });
}

async function withOtherProperties(
  repository: Repository,
  { base, head }: Sides,
  paths: string[],
): Promise<readonly string[]> {
  if (paths.length > FEW) return repository.propertyChanges(base, head);
  const areSame = await Promise.all(
    paths.map((path) => repository.haveSameProperties(inside(base, path), inside(head, path))),
  );
  return paths.filter((_, index) => !areSame[index]);
}
