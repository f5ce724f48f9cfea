import { commandGroups } from "../src/commands/catalogue.ts";
import type { Declaration } from "../src/commands/declaration.ts";
import { describeCommand } from "../src/commands/usage.ts";
import { renderMarkdown } from "../src/markup/markdown.ts";

const INTRODUCTION = `# Commands

<!-- Generated from src/commands/declarations. To write it again: npm test -- test/core/reference.test.ts --update -->

Type a command on a line of its own, after \`/fcm\`. FCM's abbreviations and older forms, such as \`branch --create\` and
\`diff --branch\`, work too, and \`--non-interactive\` is accepted everywhere. [Working in a conversation](working.md)
explains how to name a branch or a file, what a pending change is, and who may commit where.`;

/** The whole of `docs/commands.md`. */
export function commandReference(): string {
  const entry = (declaration: Declaration): string => {
    const role = declaration.role === "none" ? "" : `\n\nLeast role: ${declaration.role}.`;
    return `### ${declaration.name}\n\n${renderMarkdown(describeCommand(declaration), undefined)}${role}`;
  };
  const groups = commandGroups.flatMap(({ title, commands }) => [`## ${title}`, ...commands.map(entry)]);
  return `${[INTRODUCTION, ...groups].join("\n\n")}\n`;
}
