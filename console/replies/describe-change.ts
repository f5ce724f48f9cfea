import type { PendingSummary } from "../../src/console/protocol.ts";
import { count } from "../../src/document/wording.ts";
import { shortBranchName } from "../workspace/places.ts";

/** A pending change's title: "Merge dev/bob/r5_x into trunk". */
export function describeChange({ kind, source, targets }: PendingSummary): string {
  const merge = source ? `Merge ${shortBranchName(source.path)} into` : "Merge into";
  const verb = { merge, patch: "Patch", "branch-delete": "Delete", push: "Push to Git:" }[kind] ?? "Change";
  const [only, ...others] = targets;
  return `${verb} ${only !== undefined && others.length === 0 ? shortBranchName(only) : count(targets.length, "path")}`;
}
