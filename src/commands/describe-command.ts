import { code, codeBlock, type Document, joinLines, line, paragraph, table } from "../document/document.ts";
import type { Declaration } from "./declaration.ts";
import { optionUsage, usageLine } from "./usage.ts";

/** One command's entry, for `help` and for the command reference. */
export function describeCommand(declaration: Declaration): Document {
  const { summary, aliases = [], attachment, examples } = declaration;
  const also = aliases.length > 0 ? line` Also ${joinLines(aliases.map(code), ", ")}.` : [];
  const options = Object.entries(declaration.options).map(([name, option]) => [
    code(optionUsage(name, option)),
    option.help,
  ]);
  return [
    paragraph(line`${code(usageLine(declaration))}: ${summary}${also}`),
    ...(attachment === undefined ? [] : [paragraph(`It can take a code block after it. ${attachment}`)]),
    ...(options.length > 0 ? [table(["Option", "Meaning"], options)] : []),
    codeBlock(examples.map((example) => `/fcm ${example}`).join("\n")),
  ];
}
