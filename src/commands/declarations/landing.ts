import { declareCommand } from "../declaration.ts";

const branch = { name: "branch", optional: true, completes: "branch" } as const;
const id = { value: "ID", help: "A pending change, in place of a branch." } as const;

export const reviewCommands = [
  declareCommand({
    name: "review",
    summary: "Show a branch's changes, who has approved them, and whose approval they still need.",
    role: "reader",
    arguments: [branch],
    options: { id },
    examples: ["review", "review dev/bob/r5_x"],
  }),
  declareCommand({
    name: "approve",
    summary: "Approve a branch at the revision that you were shown, or a pending change.",
    role: "developer",
    arguments: [branch],
    options: {
      revision: { short: "r", value: "REV", help: "The revision that you read. The default is the last shown here." },
      id,
    },
    examples: ["approve", "approve dev/bob/r5_x --revision 131", "approve --id 7k2q9"],
  }),
  declareCommand({
    name: "unapprove",
    summary: "Take back your approval.",
    role: "developer",
    arguments: [branch],
    options: { id },
    examples: ["unapprove", "unapprove dev/bob/r5_x"],
  }),
] as const;

export const checkCommands = [
  declareCommand({
    name: "try",
    summary: "Run the checks on the pending change. With none, first preview the current branch into its parent.",
    role: "developer",
    arguments: [{ name: "id", optional: true }],
    options: { check: { value: "NAME", help: "Run this check alone, even if it already has a verdict." } },
    examples: ["try", "try 9d4x7k --check rose-stem"],
  }),
] as const;

export const queueCommands = [
  declareCommand({
    name: "land",
    summary: "Queue the pending change, to be merged again, checked and committed in its turn.",
    role: "developer",
    arguments: [{ name: "id", optional: true }],
    options: { cancel: { help: "Take it out of the queue. It stays pending." } },
    examples: ["land", "land 9d4x7k", "land --cancel 9d4x7k"],
  }),
  declareCommand({
    name: "queue",
    summary: "Show what is waiting to land on a branch, and whether it is frozen. The default is the trunk.",
    role: "reader",
    arguments: [branch],
    options: {},
    examples: ["queue"],
  }),
  declareCommand({
    name: "freeze",
    summary: "Stop the bot's commits to a branch. The default is the trunk.",
    role: "maintainer",
    arguments: [branch],
    options: { message: { short: "m", value: "REASON", help: "Why. Everyone who is stopped is told this." } },
    examples: ['freeze -m "Testing the release"'],
  }),
  declareCommand({
    name: "unfreeze",
    summary: "End a freeze, and let the queue go on.",
    role: "maintainer",
    arguments: [branch],
    options: {},
    examples: ["unfreeze"],
  }),
] as const;
