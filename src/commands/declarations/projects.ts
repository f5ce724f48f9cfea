import { declareCommand } from "../declaration.ts";

export const projectCommands = [
  declareCommand({
    name: "keyword-print",
    aliases: ["kp"],
    summary: "Show location and revision keywords.",
    role: "reader",
    arguments: [{ name: "target", optional: true, completes: "project" }],
    options: { verbose: { short: "v", help: "Show the implied _tr, _br and _tg keywords too." } },
    examples: ["keyword-print fcm:um"],
  }),
  declareCommand({
    name: "loc-layout",
    summary: "Show how a location divides into project, branch and sub-tree.",
    role: "reader",
    arguments: [{ name: "target", optional: true, completes: "branch" }],
    options: { verbose: { short: "v", help: "Show the repository's layout settings too." } },
    examples: ["loc-layout fcm:um_tr/src"],
  }),
  declareCommand({
    name: "browse",
    aliases: ["trac", "www"],
    summary: "Link to a location in the repository browser.",
    role: "reader",
    arguments: [{ name: "target", optional: true, completes: "branch" }],
    options: {},
    examples: ["browse fcm:um_tr/src@vn1.0"],
  }),
  declareCommand({
    name: "project-create",
    summary: "Preview the creation of a configured project that does not exist yet.",
    role: "developer",
    arguments: [
      { name: "name", completes: "project" },
      { name: "repository", optional: true },
    ],
    options: {},
    examples: ["project-create ocean"],
  }),
  declareCommand({
    name: "reindex",
    summary: "Read the history again, to pick up edited log messages at once.",
    role: "reader",
    arguments: [{ name: "project", optional: true, completes: "project" }],
    options: {},
    examples: ["reindex"],
  }),
] as const;
