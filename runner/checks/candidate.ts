import { hash } from "node:crypto";
import { type Change, type ChangeOf, changeSchema, targetsOf } from "../../src/changes/change.ts";
import type { Operation } from "../../src/changes/edit.ts";
import { isWithin, type Location } from "../../src/conventions/paths.ts";
import { lastChanged, locationOf } from "../../src/history/branch.ts";
import type { Candidate } from "../../src/landing/checks.ts";
import { type Project, revisionFingerprint } from "../repositories/project.ts";

/**
 * The tree that a change would commit. Its id depends only on the target's revision and the change's content. There is
 * none if the change creates or deletes a branch, or writes to two.
 */
export function candidateOf({ history, repository }: Project, typed: Change): Candidate | undefined {
  // Parsing puts the fields in one order.
  const change = changeSchema.parse(typed);
  const paths = targetsOf(change);
  const branch = history.branchAt(paths[0] ?? "/", change.asOf);
  if (!branch || !paths.every((path) => isWithin(path, branch.path))) return undefined;
  const target = locationOf(lastChanged(branch, change.asOf));
  const fingerprintAt = ({ revision }: Location): number => revisionFingerprint(history.whole.commit(revision));
  const content = contentOf(change, target);
  if (content === undefined) return undefined;
  const stamp = fingerprintAt(target);
  const identity = [repository.root, target, stamp, change.kind === "merge" && fingerprintAt(change.source), content];
  return { id: hash("sha256", JSON.stringify(identity)), target, stamp, change };
}

function contentOf(change: Change, target: Location): unknown {
  switch (change.kind) {
    case "merge": {
      const { source, base, request, resolutions, changes } = change;
      // An automatic request mostly says how the source and the base were found.
      const how =
        request.mode === "automatic" ? [request.recordOnly, request.replay] : { ...request, record: undefined };
      const byPath = resolutions.toSorted((a, b) => Number(a.path > b.path) - Number(a.path < b.path));
      return [source, base, how, byPath, changes, addedBytes(change)];
    }
    case "patch":
      return [change.base64 ?? change.patch, change.skipped.toSorted(), change.changes, addedBytes(change)];
    case "edit":
      if (change.operations.some((each) => each.do === "delete" && each.path === target.path)) return undefined;
      return change.operations.map((operation) => pinned(operation, target));
    default:
      return undefined;
  }
}

function addedBytes({ additions = [] }: ChangeOf<"merge" | "patch">): unknown {
  return additions.map(({ path, base64 }) => [path, base64]);
}

/** A move names HEAD, which would give a new id after every unrelated commit. */
function pinned(operation: Operation, target: Location): Operation {
  if (operation.do !== "copy" || !isWithin(operation.from.path, target.path)) return operation;
  return { ...operation, from: { ...operation.from, revision: Math.min(operation.from.revision, target.revision) } };
}
