import { type BranchAt, lastChanged } from "../history/branch.ts";
import type { History } from "../history/history.ts";
import type { MergeRequest } from "./merge.ts";

/** The branch whose work a rebase carries, as it is now, if it has had commits since the merge was planned. */
export function movedOn(history: History, request: MergeRequest): BranchAt | undefined {
  if (request.mode !== "fixed" || !request.rebase) return undefined;
  const old = history.branchAt(request.source.path, request.source.revision);
  const newest = old && old.deleted === undefined ? lastChanged(old) : undefined;
  return newest && newest.revision > request.source.revision ? newest : undefined;
}
