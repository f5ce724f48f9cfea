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
