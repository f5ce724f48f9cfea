import type { Branch } from "./branch.ts";

/** The copies that carry on a deleted branch or trunk, because it was renamed, restored or brought back. */
export function heirsOf({ copies, kind, deleted }: Branch): Branch[] {
  return copies.filter((copy) => copy.kind === kind && deleted !== undefined && copy.created >= deleted);
}
