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
export function optionUsage(name: string, option: OptionDeclaration): string {
  const long = [name, ...(option.aliases ?? [])].map((spelling) => `--${spelling}`);
  const spellings = [...long, ...(option.short ? [`-${option.short}`] : [])].join(", ");
  const value = option.choices?.join("|") ?? option.value;
  return value ? `${spellings} ${value}` : spellings;
}
