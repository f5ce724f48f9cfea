import type { Declaration } from "../../../src/commands/declaration.ts";
import { quoteWord } from "../../../src/commands/words.ts";

/** What is in a form, by the field's label: `NAME` for an argument and `--name` for an option. A ticked flag is "on". */
export type FormValues = Record<string, string>;

/** The line that a filled form runs. */
export function formLine({ name, arguments: declared, options }: Declaration, values: FormValues): string {
  const operands = declared.flatMap((argument) => wordsIn(values[argument.name.toUpperCase()], argument));
  const flags = Object.entries(options).flatMap(([option, declaration]) =>
    wordsIn(values[`--${option}`], declaration).map((word) =>
      declaration.value === undefined ? `--${option}` : `--${option} ${word}`,
    ),
  );
  return [name, ...operands, ...flags].join(" ");
}

/** Arguments go by position, so a later one cannot be given without this one. */
export function isNeeded({ arguments: declared }: Declaration, index: number, values: FormValues): boolean {
  const laterGiven = declared.slice(index + 1).some(({ name }) => values[name.toUpperCase()]?.trim());
  return !declared[index]?.optional || laterGiven;
}

/** A field that takes several values has spaces between them, and quotes around one that holds a space. */
function wordsIn(text: string | undefined, { repeated }: { repeated?: true }): string[] {
  const trimmed = text?.trim() ?? "";
  const values = repeated ? Array.from(trimmed.matchAll(/"([^"]*)"|\S+/g), ([all, inner]) => inner ?? all) : [trimmed];
  return values.filter((value) => value !== "").map(quoteWord);
}
