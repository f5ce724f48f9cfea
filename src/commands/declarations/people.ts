import { declareCommand } from "../declaration.ts";

export const peopleCommands = [
  declareCommand({
    name: "help",
    aliases: ["?", "h"],
    summary: "List the commands, or explain one.",
    role: "none",
    arguments: [{ name: "command", optional: true, completes: "command" }],
    options: {},
    examples: ["help", "help merge"],
  }),
  declareCommand({
    name: "whoami",
    summary: "Show who the bot takes you for, and your roles.",
    role: "none",
    arguments: [],
    options: {},
    examples: ["whoami"],
  }),
  declareCommand({
    name: "login",
    summary: "Get a private, short-lived link that signs you in to the console.",
    role: "reader",
    arguments: [],
    options: {},
    examples: ["login"],
  }),
] as const;
