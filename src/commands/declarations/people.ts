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
    summary: "Sign in to the console with the code that it shows you. In chat, leave that out to get a private link.",
    role: "reader",
    arguments: [{ name: "code", optional: true, repeated: true }],
    options: {},
    examples: ["login b7kq-2xwd", "login"],
  }),
  declareCommand({
    name: "logout",
    summary: "End all your sessions in the console, in every browser.",
    role: "reader",
    arguments: [],
    options: {},
    examples: ["logout"],
  }),
] as const;
