import { declareCommand } from "../declaration.ts";
import { diffOptions } from "./branches.ts";
import { message, patchCheckOptions } from "./changes.ts";

const target = { name: "target", optional: true, completes: "branch" } as const;
const revision = { short: "r", value: "REV", help: "The revision to read." } as const;
const range = { short: "r", value: "N:M", help: "A revision, or a range of them." } as const;
const change = { short: "c", value: "REV", help: "The change made by one revision." } as const;
const recursive = { short: "R", help: "Include everything below." } as const;
const depth = {
  value: "DEPTH",
  choices: ["empty", "files", "immediates", "infinity"],
  help: "How deep to go.",
} as const;
const parents = { help: "Create missing folders on the way." } as const;

export const subversionCommands = [
  declareCommand({
    name: "log",
    summary: "Show log messages, newest first.",
    role: "reader",
    arguments: [target],
    options: {
      revision: range,
      change,
      limit: { short: "l", value: "N", help: "How many to show. The default is 20, unless you give a range." },
      verbose: { short: "v", help: "Show the changed paths." },
      quiet: { short: "q", help: "Leave out the messages." },
      "stop-on-copy": { help: "Stop at the revision that created the branch." },
      search: { value: "PATTERN", help: "Show only entries whose author, message or shown paths match." },
    },
    examples: ["log -l 5", "log -v -r vn1.0:HEAD fcm:um_tr"],
  }),
  declareCommand({
    name: "list",
    aliases: ["ls"],
    summary: "List a folder.",
    role: "reader",
    arguments: [target],
    options: { revision, recursive, depth, verbose: { short: "v", help: "Show each entry's last commit and size." } },
    examples: ["list fcm:um_tr/src"],
  }),
  declareCommand({
    name: "cat",
    summary: "Show a file.",
    role: "reader",
    arguments: [{ name: "target" }],
    options: { revision },
    examples: ["cat src/drag.f90", "cat fcm:um_tr/src/drag.f90@vn1.0"],
  }),
  declareCommand({
    name: "info",
    summary: "Show a file's or folder's URL and last change.",
    role: "reader",
    arguments: [target],
    options: { revision },
    examples: ["info fcm:um_tr"],
  }),
  declareCommand({
    name: "blame",
    aliases: ["praise", "annotate", "ann"],
    summary: "Show who last changed each line of a file.",
    role: "reader",
    arguments: [{ name: "target" }],
    options: { revision: range, extensions: diffOptions.extensions },
    examples: ["blame src/drag.f90"],
  }),
  declareCommand({
    name: "diff",
    aliases: ["di"],
    summary: "Compare two revisions or two places. Alone, it shows the pending change. With -b, it is branch-diff.",
    role: "reader",
    arguments: [target, { name: "new-target", optional: true }],
    options: {
      revision: range,
      change,
      old: { value: "TARGET", help: "The older side." },
      new: { value: "TARGET", help: "The newer side." },
      id: { value: "ID", help: "Show this pending change, from any conversation." },
      ...diffOptions,
    },
    examples: ["diff -c 112 fcm:um_tr", "diff fcm:um_tr@vn1.0 fcm:um_tr", "diff --id 7k2q9"],
  }),
  declareCommand({
    name: "propget",
    aliases: ["pget", "pg"],
    summary: "Show a property's value.",
    role: "reader",
    arguments: [{ name: "property" }, target],
    options: { revision, recursive, depth },
    examples: ["propget fcm:revision fcm:um"],
  }),
  declareCommand({
    name: "proplist",
    aliases: ["plist", "pl"],
    summary: "List properties.",
    role: "reader",
    arguments: [target],
    options: { revision, recursive, depth, verbose: { short: "v", help: "Show their values." } },
    examples: ["proplist -v fcm:um_tr"],
  }),
  declareCommand({
    name: "copy",
    aliases: ["cp"],
    summary: "Preview a copy. This makes tags, and brings deleted branches back.",
    role: "developer",
    arguments: [{ name: "source", completes: "branch" }, { name: "destination" }],
    options: { revision, parents, message },
    examples: ['copy fcm:um_tr@112 fcm:um_tg/vn1.0 -m "Tag vn1.0"'],
  }),
  declareCommand({
    name: "move",
    aliases: ["mv", "rename", "ren"],
    summary: "Preview a move.",
    role: "developer",
    arguments: [{ name: "source" }, { name: "destination" }],
    options: { parents, message },
    examples: ["move src/old.f90 src/new.f90"],
  }),
  declareCommand({
    name: "mkdir",
    summary: "Preview new folders.",
    role: "developer",
    arguments: [{ name: "target", repeated: true }],
    options: { parents, message },
    examples: ["mkdir src/ocean"],
  }),
  declareCommand({
    name: "delete",
    aliases: ["del", "remove", "rm"],
    summary: "Preview a deletion. With --check, list the files that the pending patch deletes.",
    role: "reader",
    arguments: [{ name: "target", optional: true, repeated: true }],
    options: { message, ...patchCheckOptions },
    examples: ["delete src/unused.f90", "delete --check"],
  }),
  declareCommand({
    name: "propset",
    aliases: ["pset", "ps"],
    summary: "Preview setting a property.",
    role: "developer",
    arguments: [{ name: "property" }, { name: "value" }, target],
    options: { message },
    examples: ["propset svn:executable on bin/run"],
  }),
  declareCommand({
    name: "propdel",
    aliases: ["pdel", "pd"],
    summary: "Preview removing a property.",
    role: "developer",
    arguments: [{ name: "property" }, target],
    options: { message },
    examples: ["propdel svn:executable bin/run"],
  }),
] as const;
