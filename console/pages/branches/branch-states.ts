import type { BranchState } from "../../../src/results/browsing.ts";

/** From the safest to delete to the least safe. */
export const BRANCH_STATES: readonly BranchState[] = ["merged", "empty", "orphaned", "unmerged"];
