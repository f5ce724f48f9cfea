import type { Change, ChangeOf, SvnChange } from "../../src/changes/change.ts";
import { CommandError } from "../../src/command-error.ts";
import { composeLogMessage } from "../../src/conventions/log-messages.ts";
import { joinPath } from "../../src/conventions/paths.ts";
import { type Block, codeBlock, fold, type Line, line, next } from "../../src/document/document.ts";
import { describeArtifacts } from "../checks/artifacts.ts";
import type { Context, Outcome } from "../jobs/context.ts";
import { changesTable } from "../places/tables.ts";
import type { Project } from "../repositories/project.ts";
import type { CommitLabel } from "../svn/commit.ts";
import type { Touched } from "../svn/read-locks.ts";

/** What differs from one kind of change to another. Previews, `update` and landing go through this. */
export interface Kind<C extends Change> {
  /** What `confirm` does with it. */
  verb: "commit" | "push";
  /** The preview's first sentence, starting in lower case. */
  summarise(project: Project, change: C): Line;
  /** The rest of the preview. */
  details(project: Project, change: C): Block[];
  /** Over `maxBytes`, a merge fails with `limit`, and any other gives nothing. */
  diff(context: Context, project: Project, change: C, maxBytes: number): Promise<string | undefined>;
  /** The diff that a preview folds in, if it is small. */
  smallDiff(context: Context, project: Project, change: C): Promise<string | undefined>;
  /** The existing paths that it alters, on which someone may hold a lock. */
  touched(change: C): Touched;
  /** Works the change out again at HEAD. */
  replan(context: Context, project: Project, change: C, options: ReplanOptions): Promise<Replanned>;
}

/** A kind of change that is committed to Subversion. */
export interface SvnKind<C extends SvnChange> extends Kind<C> {
  /** What it did, as a phrase in lower case. */
  describeDone(project: Project, change: C): Line;
  /** Whether committing it again at HEAD would delete or overwrite work that its preview did not show. */
  losesNewerWork?(project: Project, change: C): Promise<boolean>;
  /** Builds the commit, throws `PreviewMismatch` unless it is what was previewed, and hands it to `send`. */
  commit(context: Context, project: Project, change: C, send: Send): Promise<number>;
}

/** Makes the last checks, and then calls `write`. Both give the new revision. */
export type Send = (write: (label: CommitLabel) => Promise<number>) => Promise<number>;

export interface ReplanOptions {
  /** For the merge queue: it takes in no new commit from its source. */
  pinned?: boolean;
  /** This job will commit the result at once. */
  beforeCommit?: boolean;
}

export interface Replanned {
  change: Change;
  notes: Block[];
  /** The answer to give in place of a preview, if nothing is left to do. */
  empty?: Outcome;
}

/** Building the commit gave something other than the preview. Another try would give the same. */
export class PreviewMismatch extends CommandError {
  constructor(reason: Line | string, verb: "committed" | "pushed" = "committed") {
    super("out-of-date", line`${reason}, so nothing was ${verb}.`, next("To preview it again", "update"));
  }
}

/** What a merge's or a patch's list of files touches. */
export function touchedFiles({ target, changes }: ChangeOf<"merge" | "patch">, alsoEdited: string[] = []): Touched {
  const withAction = (...actions: string[]): string[] =>
    changes.flatMap(({ path, action }) => (actions.includes(action) ? path : []));
  const inTarget = (paths: string[]): Set<string> => new Set(paths.map((path) => joinPath(target.path, path)));
  return {
    edited: inTarget([...withAction("modified"), ...alsoEdited]),
    removed: inTarget(withAction("deleted", "replaced")),
  };
}

/** How every preview of a commit ends: its files, its diff and its log message. */
export function commitDetails(_: Project, change: SvnChange): Block[] {
  return [
    ...describeArtifacts(change),
    ...changesTable(change.changes),
    ...(change.diff ? [fold("Diff", codeBlock(change.diff, "diff"))] : []),
    fold("Log message", codeBlock(composeLogMessage(change))),
  ];
}
