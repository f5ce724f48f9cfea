import { declareCommand } from "../declaration.ts";

const id = { value: "ID", help: "The pending change, if it belongs to another conversation." } as const;

export const message = { short: "m", value: "MESSAGE", help: "Your words for the log message." } as const;

const base64 = { help: "The fenced block is base64, for exact bytes." } as const;

export const patchCheckOptions = {
  check: { short: "c", help: "List the pending patch's files." },
  skip: { value: "PATH", repeated: true, help: "Leave this file out of the pending patch." },
  id,
} as const;

export const changeCommands = [
  declareCommand({
    name: "merge",
    summary: "Preview a merge, and leave it pending.",
    role: "reader",
    arguments: [
      { name: "source", optional: true, completes: "branch" },
      { name: "second-source", optional: true },
    ],
    options: {
      into: { value: "TARGET", help: "The branch to merge into. The side that you leave out is the current branch." },
      revision: { short: "r", value: "REV", help: "An available revision, or N:M for a custom or reverse merge." },
      change: {
        short: "c",
        value: "REV",
        repeated: true,
        help: "Pick revisions: 5,7 or 5-9, and -5 reverses one. The source defaults to the branch that holds them.",
      },
      "record-only": { help: "Mark the revisions as merged, and change no file. Later merges leave them out." },
      again: { help: "Bring back the work of a merge that was reversed, with anything newer." },
      custom: { help: "Merge chosen revisions, or the difference between two sources, outside merge tracking." },
      reverse: { help: "Undo revisions of the target. The default is its last one." },
      "auto-log": { help: "Add the merged revisions' messages to the log message." },
      "dry-run": { help: "Leave nothing pending." },
      verbose: { short: "v", help: "Show the diff too." },
      message,
    },
    examples: [
      "merge trunk",
      "merge --into trunk",
      "merge --custom -r 7 dev/bob/r5_x",
      "merge --reverse -r 9",
      "merge -c 7,9 --into trunk",
    ],
  }),
  declareCommand({
    name: "mergeinfo",
    summary: "List the revisions of a source that Subversion can merge into a target, or has recorded as merged.",
    role: "reader",
    arguments: [
      { name: "source", completes: "branch" },
      { name: "target", optional: true, completes: "branch" },
    ],
    options: {
      "show-revs": { value: "WHICH", choices: ["eligible", "merged"], help: "Which to list. The default is eligible." },
    },
    examples: ["mergeinfo trunk", "mergeinfo dev/bob/r5_x trunk --show-revs merged"],
  }),
  declareCommand({
    name: "conflicts",
    aliases: ["cf"],
    summary: "Show mine, base and theirs for each conflict in the pending merge.",
    role: "reader",
    arguments: [{ name: "path", optional: true, repeated: true }],
    options: { id },
    examples: ["conflicts", "cf src/drag.f90"],
  }),
  declareCommand({
    name: "resolve",
    summary: "Settle conflicts in the pending merge. Mine is the target, and theirs is the source.",
    role: "developer",
    arguments: [{ name: "path", repeated: true }],
    options: {
      accept: {
        value: "WHICH",
        help:
          "mine-conflict or theirs-conflict (also mine, theirs) for the conflicting hunks; mine-full, theirs-full " +
          "or base for the whole file; rename to carry an edit to a file's new name, or rename-mine to mine; edited for your own text.",
      },
      base64,
      id,
    },
    attachment: "The whole file, for --accept edited.",
    examples: ["resolve src/drag.f90 --accept theirs-conflict", "resolve src/old.f90 --accept rename"],
  }),
  declareCommand({
    name: "commit",
    aliases: ["ci"],
    summary: "Preview a patch to the current branch, or add a message to the pending change.",
    role: "developer",
    arguments: [],
    options: { message, base64, id },
    attachment: "A patch from svn diff, git diff, git format-patch or diff -u, made at the top of the branch.",
    examples: ['commit -m "Fix the drag term"'],
  }),
  declareCommand({
    name: "add",
    summary: "List the files that the pending patch adds. To add a path, run svn add in a checkout.",
    role: "reader",
    arguments: [{ name: "path", optional: true, repeated: true }],
    options: patchCheckOptions,
    examples: ["add --check", "add --check --skip notes.txt"],
  }),
  declareCommand({
    name: "status",
    aliases: ["stat", "st"],
    summary: "Show this conversation's project, current branch and pending change.",
    role: "reader",
    arguments: [],
    options: { id, verbose: { short: "v", help: "Show the pending change's approvals too." } },
    examples: ["status"],
  }),
  declareCommand({
    name: "update",
    aliases: ["up"],
    summary: "Preview the pending change again, on today's target.",
    role: "developer",
    arguments: [],
    options: { "from-check": { value: "NAME", help: "Add the files that this check changed, and check again." }, id },
    examples: ["update", "update --from-check rose-stem"],
  }),
  declareCommand({
    name: "revert",
    summary: "Drop the pending change.",
    role: "developer",
    arguments: [{ name: "id", optional: true }],
    options: { recursive: { short: "R", help: "Accepted for habit's sake: the whole change is always dropped." } },
    examples: ["revert"],
  }),
  declareCommand({
    name: "confirm",
    summary: "Commit the pending change, exactly as it was previewed.",
    role: "developer",
    arguments: [{ name: "id", optional: true }],
    options: {
      override: { help: "For a maintainer: commit it even if the rules are not met, or the branch is frozen." },
      message: { short: "m", value: "REASON", help: "Why you override the rules. It is recorded with the commit." },
    },
    examples: ["confirm", "confirm 7k2q9", 'confirm --override -m "The cluster is down"'],
  }),
] as const;
