import * as fc from "fast-check";
import { parseLayout } from "../../src/conventions/layout.ts";
import { mergedRecord, reversedRecord } from "../../src/conventions/log-messages.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { type Branch, lastChanged, revisionsBetween } from "../../src/history/branch.ts";
import type { PathChange } from "../../src/history/commit.ts";
import { History } from "../../src/history/history.ts";
import { areRelated, availableRevisions, mergeBase } from "../../src/history/merge-tracking.ts";
import { parseMergeinfo } from "../../src/history/mergeinfo.ts";

/** A branch's contents, as the edits that it holds (by revision), and its `svn:mergeinfo` (as "path:revision"). */
type Tree = Set<number | string>;

const ACTIONS = [
  "create",
  "edit",
  "delete",
  "merge",
  "svn merge",
  "record only",
  "reverse",
  "svn reverse",
  "revert by hand",
] as const;
export type Action = (typeof ACTIONS)[number];

export function randomSteps(actions: readonly Action[] = ACTIONS) {
  const action = fc.constantFrom<Action>(...actions, "edit", "edit", "merge", "merge");
  return fc.array(fc.tuple(action, fc.nat(99), fc.nat(99)), { minLength: 10, maxLength: 40, size: "max" });
}

/** Plays steps in memory. It knows what each branch really holds, which is what the bot must work out from the log. */
export function playSteps(steps: [Action, number, number][]) {
  const history = new History(parseLayout(""), ["/um"]);
  const trees = new Map<number, Tree>();
  const edits = new Map<number, { branch: Branch; file: string }>();
  const treeAt = (branch: Branch, revision?: number) => trees.get(lastChanged(branch, revision).revision) as Tree;
  const treeOf = ({ path, revision }: Location) => treeAt(history.branchAt(path, revision) as Branch, revision);
  const live = () => [history.branchAt("/um/trunk") as Branch, ...history.liveBranches("/um")];

  function commit(message: string, tree: Tree, changes: Partial<PathChange>[]) {
    const revision = history.head + 1;
    const filled = changes.map(
      (change) => ({ path: "", action: "M", folder: true, text: false, properties: false, ...change }) as PathChange,
    );
    trees.set(revision, tree);
    history.add({ revision, author: "alice", date: revision, message, changes: filled });
  }

  function change(branch: Branch, message: string, tree: Tree) {
    const differences = [...tree.symmetricDifference(treeAt(branch))];
    const files = new Set(differences.flatMap((each) => (typeof each === "number" ? [edits.get(each)?.file] : [])));
    const changes = [
      ...(differences.some((each) => typeof each === "string") ? [{ path: branch.path, properties: true }] : []),
      ...[...files].map((file) => ({ path: `${branch.path}/${file}`, folder: false, text: true })),
    ];
    if (changes.length > 0) commit(message, tree, changes);
  }

  const patched = (tree: Tree, from: Tree, to: Tree) => tree.difference(from.difference(to)).union(to.difference(from));
  const recordOf = (source: Branch, after: number) =>
    new Set(revisionsBetween(source, after, history.head).map((each) => `${source.path}:${each}`));

  function merge(action: Action, source: Branch, target: Branch) {
    const [from, into] = [lastChanged(source), lastChanged(target)];
    const base = mergeBase(history, from, into);
    if (!base || !areRelated(source, target) || availableRevisions(history, from, into).length === 0) return;
    const record = recordOf(source, base.path === source.path ? base.revision : 0);
    const merged = action === "record only" ? treeAt(target) : patched(treeAt(target), treeOf(base), treeAt(source));
    const message =
      action === "merge" ? mergedRecord(target.path, { path: source.path, revision: from.revision }, base) : "Merge";
    change(target, message, merged.union(record));
  }

  /** Undoes one of a branch's merges from a child. Only svn's own reverse merge is sure to put `svn:mergeinfo` back. */
  function undo(action: Action, branch: Branch, choice: number) {
    const revision = branch.revisions[1 + (choice % branch.revisions.length)];
    if (revision === undefined || edits.has(revision)) return;
    const undone = patched(treeAt(branch), treeAt(branch, revision), treeAt(branch, revision - 1));
    const keepsMergeinfo =
      branch.kind === "trunk" && (action === "revert by hand" || (action === "reverse" && choice % 2 === 0));
    const kept = [...undone].filter((each) => typeof each === "number");
    const tree = keepsMergeinfo
      ? new Set([...kept, ...[...treeAt(branch)].filter((each) => typeof each === "string")])
      : undone;
    // With no trace in the message or in svn:mergeinfo, it would be an edit like any other.
    const removed = [...treeAt(branch).difference(tree)];
    const traced = removed.every(
      (each) => typeof each === "string" || removed.includes(`${edits.get(each)?.branch.path}:${each}`),
    );
    if (!traced && (action === "svn reverse" || branch.kind !== "trunk")) return;
    const messages = {
      reverse: reversedRecord(branch.path, revision, revision - 1),
      "revert by hand": `Back out r${revision}`,
    };
    change(branch, messages[action as keyof typeof messages] ?? "Fix the build", tree);
  }

  commit("um: new project.", new Set(), [{ path: "/um/trunk", action: "A" }]);
  for (const [action, first, second] of [["create", 0, 0], ...steps] as typeof steps) {
    const branches = live();
    const [one, other] = [first, second].map((choice) => branches[choice % branches.length]) as [Branch, Branch];
    if (action === "create") {
      const path = `/um/branches/dev/alice/b${second % 5}`;
      const from = { path: one.path, revision: lastChanged(one).revision };
      if (!history.branchAt(path)) commit("Created", treeAt(one), [{ path, action: "A", from }]);
    } else if (action === "edit") {
      edits.set(history.head + 1, { branch: one, file: `f${second % 3}` });
      change(one, "Edit", treeAt(one).union(new Set([history.head + 1])));
    } else if (action === "delete") {
      if (one.kind === "branch") commit("Deleted", new Set(), [{ path: one.path, action: "D" }]);
    } else if (action === "merge" || action === "svn merge" || action === "record only") {
      merge(action, one, other);
    } else {
      undo(action, one, second);
    }
  }

  return {
    history,
    story: history
      .commits()
      .map(
        ({ revision, message, changes }) =>
          `r${revision} ${message.trim()}: ${changes.map(({ path, from }) => path + (from ? ` from ${from.path}` : ""))}`,
      )
      .join("\n"),
    treeAt,
    /** The edits that were made on a branch, and that it still holds. */
    editsOf: (branch: Branch) =>
      [...edits]
        .filter(([revision, edit]) => edit.branch === branch && treeAt(branch).has(revision))
        .map(([revision]) => revision),
    async readMergeinfo(folder: Location) {
      const records = [...treeOf(folder)].filter((each) => typeof each === "string").map((each) => each.split(":"));
      const lines = Array.from(
        Map.groupBy(records, ([path]) => path),
        ([path, all]) => `${path}:${all.map(([, revision]) => revision)}`,
      );
      return parseMergeinfo(lines.join("\n"));
    },
  };
}
