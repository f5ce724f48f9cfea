import type { Role } from "../roles.ts";
import { PROTECTED_OWNERS } from "./branch-name.ts";
import type { Placement } from "./layout.ts";

export interface Write {
  person: string;
  /** Where the written path lies. Without one, it is above every branch. */
  placement: Placement | undefined;
  /** Who created the branch, for layouts that name no owner. */
  creator: string | undefined;
  /** Whether it lies in a release branch. */
  release: boolean;
  /** Whether the write deletes or replaces the branch itself. */
  removesBranch: boolean;
}

/** The least role that may make a write. */
export function roleToWrite({ person, placement, creator, release, removesBranch }: Write): Role {
  if (placement?.kind !== "branch" || release) return "maintainer";
  const owner = placement.owner ?? creator ?? person;
  if (PROTECTED_OWNERS.includes(owner)) return "maintainer";
  if (owner === "Share") return removesBranch ? "maintainer" : "developer";
  return owner === person ? "developer" : "maintainer";
}
