import { declareCommand } from "../declaration.ts";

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
