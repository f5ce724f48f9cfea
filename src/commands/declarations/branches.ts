import { declareCommand } from "../declaration.ts";

const branch = { name: "branch", optional: true, completes: "branch" } as const;

const relatives = {
  "show-all": { short: "a", help: "Show children, siblings and other merges." },
  "show-children": { help: "Show the branch's children, and merges with them." },
  "show-siblings": { help: "Show merges with the branch's siblings." },
  "show-other": { help: "Show custom and reverse merges into the branch." },
  verbose: { short: "v", help: "Show log messages too." },
} as const;

export const diffOptions = {
  summarize: { aliases: ["summarise"], help: "List the changed files only." },
  graphical: { short: "g", help: "Link to the diff in the console." },
  extensions: { short: "x", value: "FLAGS", help: "Any of -u, -b, -w, -p, -U N and --ignore-eol-style." },
} as const;

export const branchCommands = [
  declareCommand({
    name: "branch-create",
    aliases: ["bcreate", "bc"],
    summary: "Create a branch at once, and make it the current one.",
    role: "developer",
    arguments: [{ name: "name" }, { name: "source", optional: true, completes: "branch" }],
    options: {
      type: {
        short: "t",
        value: "TYPE",
        help: "dev (the default), test, pkg, share, config, rel, or a pair such as test::share.",
      },
      ticket: { short: "k", value: "N", repeated: true, help: "Tickets for the log message. The default is this one." },
      "rev-flag": { value: "FLAG", choices: ["normal", "number", "none"], help: "How to prefix the name." },
      "branch-of-branch": { aliases: ["bob"], help: "Copy the source branch, not the trunk." },
      revision: { short: "r", value: "REV", help: "Copy the source as it was at this revision." },
      switch: { short: "s", help: "Accepted for habit's sake: the new branch always becomes the current one." },
    },
    examples: ["branch-create fix_drag", "bc -t share -k 23,24 new_physics fcm:um@vn1.0"],
  }),
  declareCommand({
    name: "branch-list",
    aliases: ["blist", "bls"],
    summary: "List branches: your own, unless you say whose.",
    role: "reader",
    arguments: [{ name: "project", optional: true, repeated: true, completes: "project" }],
    options: {
      user: { short: "u", value: "PATTERN", repeated: true, help: "Owners to list. Share, Config and Rel count." },
      "show-all": { short: "a", help: "List everybody's." },
      only: { value: "DEPTH:PATTERN", repeated: true, help: "Match one level of the branch's name." },
      url: { help: "Show URLs, not keywords." },
      quiet: { short: "q", help: "Show the branches alone." },
      verbose: { short: "v", help: "Show each branch's last commit and tickets." },
    },
    examples: ["branch-list", "bls --user bob:Share", "bls --only 1:test"],
  }),
  declareCommand({
    name: "branch-info",
    aliases: ["binfo"],
    summary: "Show a branch's parent, its last merges and what is left to merge.",
    role: "reader",
    arguments: [branch],
    options: relatives,
    examples: ["branch-info", "binfo -a dev/bob/r5_x"],
  }),
  declareCommand({
    name: "branch-diff",
    aliases: ["bdiff", "bdi"],
    summary: "Show what a branch would bring to its parent.",
    role: "reader",
    arguments: [branch],
    options: {
      ...diffOptions,
      trac: { short: "t", help: "Link to the diff in Trac." },
      wiki: { help: "Print the Trac wiki link for the diff." },
    },
    examples: ["branch-diff --summarize", "bdi -g fix_drag"],
  }),
  declareCommand({
    name: "branch-delete",
    aliases: ["bdelete", "bdel", "brm"],
    summary: "Preview the deletion of a branch, with warnings of unmerged work and children.",
    role: "developer",
    arguments: [branch],
    options: relatives,
    examples: ["branch-delete dev/bob/r5_x"],
  }),
  declareCommand({
    name: "branch-rebase",
    summary: "Create a new branch from the parent, and leave the old branch's own work pending on it.",
    role: "developer",
    arguments: [branch],
    options: {
      onto: { value: "REV", help: "The parent's revision, or a keyword such as vn1.0. The default is its newest." },
      name: { value: "NAME", help: "The new branch's name. The default is the old one's." },
    },
    examples: ["branch-rebase", "branch-rebase fix_drag --onto vn1.0"],
  }),
  declareCommand({
    name: "switch",
    aliases: ["sw"],
    summary: "Set the current branch, and list the files that differ from the previous one.",
    role: "reader",
    arguments: [{ name: "branch", completes: "branch" }],
    options: { quiet: { short: "q", help: "Leave out the files." } },
    examples: ["switch dev/bob/r5_x", "sw trunk"],
  }),
] as const;

export const gitCommands = [
  declareCommand({
    name: "to-git",
    summary: "Preview a push of a branch, with its history, to the project's Git repository.",
    role: "developer",
    arguments: [{ name: "branch", optional: true, completes: "branch" }],
    options: {
      name: { value: "NAME", help: "The whole name of the Git branch. The default is OWNER/NAME." },
      squash: { help: "Make one commit, not one for each revision." },
      "pull-request": { help: "Open a pull request on GitHub too." },
    },
    examples: ["to-git", "to-git fix_drag --name fix-drag --squash --pull-request"],
  }),
] as const;
