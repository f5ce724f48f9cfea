import type { Declaration, Parsed } from "./declaration.ts";
import { branchCommands, gitCommands } from "./declarations/branches.ts";
import { changeCommands } from "./declarations/changes.ts";
import { checkCommands, queueCommands, reviewCommands } from "./declarations/landing.ts";
import { peopleCommands } from "./declarations/people.ts";
import { projectCommands } from "./declarations/projects.ts";
import { reportCommands } from "./declarations/reports.ts";
import { subversionCommands } from "./declarations/subversion.ts";

export const commandGroups = [
  { title: "Branches", commands: branchCommands },
  { title: "Merges and commits", commands: changeCommands },
  { title: "Review and landing", commands: [...reviewCommands, ...checkCommands, ...queueCommands] },
  { title: "Subversion", commands: subversionCommands },
  { title: "Git", commands: gitCommands },
  { title: "Projects", commands: projectCommands },
  { title: "Reports", commands: reportCommands },
  { title: "You", commands: peopleCommands },
] as const;

type Declared = (typeof commandGroups)[number]["commands"][number];
type Commands = { [D in Declared as D["name"]]: Parsed<D> };

export type CommandName = keyof Commands;

/** A parsed command. `Command<"merge">` has the arguments and options that `merge` declares. */
export type Command<Name extends CommandName = CommandName> = Commands[Name];

export const declarations: readonly Declaration[] = commandGroups.flatMap<Declaration>((group) => group.commands);

/** Finds a command by its name or an abbreviation, in any letter case. */
export function findDeclaration(word: string): Declaration | undefined {
  const name = word.toLowerCase();
  return declarations.find((declaration) => declaration.name === name || declaration.aliases?.includes(name));
}
