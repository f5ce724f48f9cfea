import { declareCommand } from "../declaration.ts";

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
