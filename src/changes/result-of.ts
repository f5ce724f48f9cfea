import { formatLocation } from "../conventions/location.ts";
import type { Change } from "./change.ts";
import { findingsOf } from "./merge.ts";

/** A change as the API's `result` gives it. */
export function resultOf(change: Change, confirm: string | null): Record<string, unknown> {
  if (change.kind === "push") {
    const { request, base, commits, changes } = change;
    const listed = commits.map(({ revision, commit }) => ({ revision, commit }));
    return { ref: request.ref, base: base.commit, commits: listed, changes, confirm };
  }
  if (change.kind !== "merge") return { changes: change.changes, confirm };
  const { source, base, target, available, changes, conflicts, dropped = [] } = change;
  const locations = {
    source: formatLocation(source),
    base: findingsOf(change).through === undefined ? formatLocation(base) : null,
    target: formatLocation(target),
  };
  return { ...locations, available, changes, conflicts, dropped, confirm };
}
