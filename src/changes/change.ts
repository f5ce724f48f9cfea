import { z } from "zod";
import { formatLocation, joinPath, locationSchema, relativeTo } from "../conventions/paths.ts";
import type { History } from "../history/history.ts";
import { type AddedArtifact, addedArtifactSchema } from "./artifacts.ts";
import { editSchema, operationSchema, pathsOf } from "./edit.ts";
import {
  type Conflict,
  conflictSchema,
  droppedWorkSchema,
  findingsOf,
  fixedRequestSchema,
  resolutionSchema,
  storedRequestSchema,
} from "./merge.ts";
import { pushFields } from "./push.ts";

export const fileChangeSchema = z.object({
  path: z.string(),
  action: z.enum(["added", "modified", "deleted", "replaced"]),
});
export type FileChange = z.infer<typeof fileChangeSchema>;

/** What a preview warned that deleting a branch would lose. `confirm` refuses any other loss. */
const warnedSchema = z.object({ branch: z.string(), work: z.boolean(), children: z.boolean() });
export type Warned = z.infer<typeof warnedSchema>;

const everyChange = z.object({
  project: z.string(),
  /** The repository's revision when the change was previewed. */
  asOf: z.number(),
  /** That revision's date. A restored repository can reuse a number, but not a date. */
  asOfDate: z.number(),
  /** The person's own words, which go above `record`. */
  message: z.string(),
  /** The part of the log message that FCM would write. */
  record: z.string(),
  changes: z.array(fileChangeSchema),
  /** Only for showing, and only if it is small. */
  diff: z.string().optional(),
});

/** A commit that has not been made yet, as data from which any runner can make it. */
export const changeSchema = z.discriminatedUnion("kind", [
  everyChange.extend({
    kind: z.literal("branch-create"),
    branch: z.string(),
    source: locationSchema,
    tickets: z.array(z.number()),
    /** For `branch-rebase`: the merge to leave pending on the new branch. */
    carry: fixedRequestSchema.optional(),
  }),
  everyChange.extend({
    kind: z.literal("branch-delete"),
    branches: z.array(z.string()),
    /** The preview found no unmerged work and no children. */
    safe: z.boolean(),
    warned: z.array(warnedSchema).optional(),
    /** `stale --prune` chose them, so `update` leaves out any that are no longer safe. */
    pruning: z.boolean(),
  }),
  everyChange.extend({
    kind: z.literal("merge"),
    request: storedRequestSchema,
    target: locationSchema,
    source: locationSchema,
    base: locationSchema,
    available: z.array(z.number()),
    /** The conflicts that are still open. */
    conflicts: z.array(conflictSchema),
    resolutions: z.array(resolutionSchema),
    dropped: z.array(droppedWorkSchema).optional(),
    additions: z.array(addedArtifactSchema).optional(),
  }),
  everyChange.extend({
    kind: z.literal("patch"),
    target: locationSchema,
    patch: z.string(),
    /** Its exact bytes, if they were not sent as text. Then `patch` is only for showing. */
    base64: z.string().optional(),
    skipped: z.array(z.string()),
    additions: z.array(addedArtifactSchema).optional(),
  }),
  everyChange.extend({
    kind: z.literal("edit"),
    edit: editSchema,
    operations: z.array(operationSchema),
    warned: z.array(warnedSchema).optional(),
  }),
  everyChange.extend(pushFields),
]);
export type Change = z.infer<typeof changeSchema>;
export type ChangeOf<Kind extends Change["kind"]> = Extract<Change, { kind: Kind }>;
export type Push = ChangeOf<"push">;
/** Every kind of change but a push to Git. */
export type SvnChange = Exclude<Change, Push>;

/** The paths that a change writes. They are what gets authorised, locked and checked for newer commits. */
export function targetsOf(change: Change): string[] {
  switch (change.kind) {
    case "branch-create":
      return [change.branch];
    case "branch-delete":
      return change.branches;
    case "merge":
    case "patch":
      return [change.target.path];
    case "edit":
      return pathsOf(change.edit);
    // A push writes none, but it needs the right to write its branch, and is valid only while that is unchanged.
    case "push":
      return [change.source.path];
  }
}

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

/** The conflicts that are still open. Only a merge can have any. */
export function conflictsOf(change: Change): Conflict[] {
  return change.kind === "merge" ? change.conflicts : [];
}

export function hasConflicts(change: Change): boolean {
  return conflictsOf(change).length > 0;
}

/** The files from checks that have been added to it. */
export function addedArtifacts(change: Change): AddedArtifact[] {
  return ("additions" in change && change.additions) || [];
}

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
