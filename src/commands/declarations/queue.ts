import { declareCommand } from "../declaration.ts";

const branch = { name: "branch", optional: true, completes: "branch" } as const;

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
