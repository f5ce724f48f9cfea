import { joinPath, relativeTo } from "../conventions/paths.ts";
import type { History } from "../history/history.ts";
import { type Change, targetsOf } from "./change.ts";

/** Every path that a change writes or takes content from. Whoever is shown the change must be able to read them all. */
export function placesOf(change: Change): string[] {
  return [...targetsOf(change), ...sourcesOf(change)];
}

/** Where an edit's copies go, and each branch or tag that comes along inside one. */
export function copiesMadeBy(history: History, change: Change): string[] {
  return (change.kind === "edit" ? change.operations : []).flatMap((operation) => {
    if (operation.do !== "copy") return [];
    const { path, from } = operation;
    const below = history.branchesWithin(from.path, from.revision).map((each) => relativeTo(each.path, from.path));
    return ["", ...below].map((rest) => joinPath(path, rest));
  });
}

function sourcesOf(change: Change): string[] {
  if (change.kind === "merge") return [change.source.path, change.base.path];
  if (change.kind === "branch-create") {
    const { source, carry } = change;
    return [source, ...(carry ? [carry.source, carry.base] : [])].map(({ path }) => path);
  }
  if (change.kind === "push") return change.carried;
  return change.kind === "edit" && change.edit.do === "copy" ? [change.edit.from.path] : [];
}
