import { declareCommand } from "../declaration.ts";

const project = { name: "project", optional: true, completes: "project" } as const;

export const reportCommands = [
  declareCommand({
    name: "stale",
    summary: "List branches with no recent commit, and say which can go.",
    role: "reader",
    arguments: [project],
    options: {
      days: { value: "N", help: "How long a branch must have been idle. The default is 90." },
      user: { short: "u", value: "PATTERN", repeated: true, help: "Only these owners' branches." },
      branch: { value: "BRANCH", repeated: true, help: "Only these branches, if they are stale." },
      format: { value: "FORMAT", choices: ["table", "csv", "json"], help: "The form of the whole report." },
      csv: { help: "Short for --format csv." },
      json: { help: "Short for --format json." },
      prune: { help: "Preview the deletion of the stale branches whose work has landed, as their contents show." },
    },
    examples: [
      "stale",
      "stale fcm:um --days 365 --csv",
      "stale --user alice --prune",
      "stale --branch fix_drag --prune",
    ],
  }),
  declareCommand({
    name: "overlaps",
    summary: "List the other branches with unmerged changes to the same files.",
    role: "reader",
    arguments: [{ name: "branch", optional: true, completes: "branch" }],
    options: { check: { help: "Run the real merges, to tell which would conflict." } },
    examples: ["overlaps", "overlaps fix_drag --check"],
  }),
  declareCommand({
    name: "timeline",
    summary: "Show recent commits, branches, merges and ticket activity.",
    role: "reader",
    arguments: [project],
    options: {
      days: { value: "N", help: "How far back to go. The default is 7." },
      user: { short: "u", value: "PATTERN", repeated: true, help: "Only these people's activity." },
    },
    examples: ["timeline --days 30 --user bob"],
  }),
  declareCommand({
    name: "roadmap",
    summary: "Show each milestone's tickets and branches, and what is still to land.",
    role: "reader",
    arguments: [{ name: "milestone", optional: true, repeated: true }],
    options: { project: { value: "PROJECT", help: "The project, if it is not this conversation's." } },
    examples: ["roadmap", "roadmap vn1.1"],
  }),
  declareCommand({
    name: "wiki",
    summary: "Show or link a page of the tracker's wiki.",
    role: "reader",
    arguments: [{ name: "page", repeated: true }],
    options: { project: { value: "PROJECT", help: "The project, if it is not this conversation's." } },
    examples: ["wiki WorkingPractices"],
  }),
] as const;
