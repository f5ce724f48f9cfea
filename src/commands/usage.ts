import { code, codeBlock, type Document, joinLines, line, paragraph, table } from "../document/document.ts";
import type { Declaration, OptionDeclaration } from "./declaration.ts";

/** `branch-create NAME [SOURCE]` */
export function usageLine(declaration: Declaration): string {
  const words = declaration.arguments.map(({ name, optional, repeated }) => {
    const word = name.toUpperCase() + (repeated ? "…" : "");
    return optional ? `[${word}]` : word;
  });
  return [declaration.name, ...words].join(" ");
}

/** `--ticket, -k N` */
function optionUsage(name: string, option: OptionDeclaration): string {
  const long = [name, ...(option.aliases ?? [])].map((spelling) => `--${spelling}`);
  const spellings = [...long, ...(option.short ? [`-${option.short}`] : [])].join(", ");
  const value = option.choices?.join("|") ?? option.value;
  return value ? `${spellings} ${value}` : spellings;
}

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
