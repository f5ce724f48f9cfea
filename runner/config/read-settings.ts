import { parse, TomlError } from "smol-toml";
import { z } from "zod";
import { plainLine } from "../../src/document/plain-text.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import { configSchema, type Settings } from "./schema.ts";

export interface Mistake {
  /** A key such as `reports[0].to`, or a line where the file is not TOML. */
  key: string | undefined;
  problem: string;
}

const KINDS: Record<string, string> = {
  string: "text, in quotes",
  number: "a number, without quotes",
  int: "a whole number",
  boolean: "true or false, without quotes",
  array: "a list, in square brackets",
  object: "a table",
  record: "a table",
};

/** Reads a configuration's text, or finds every mistake in it. No value is quoted, because it may be a secret. */
export function readSettings(text: string): Settings | Mistake[] {
  try {
    const parsed = configSchema.safeParse(parse(text), { error: wordingOf });
    return parsed.success ? parsed.data : parsed.error.issues.flatMap(mistakesOf);
  } catch (error) {
    if (error instanceof TomlError) return [syntaxMistake(error, text)];
    throw error;
  }
}

export function suggest(typed: string, known: Iterable<string>): string {
  return plainLine(didYouMean(nearest(typed, known)));
}

function wordingOf(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case "invalid_type":
      return issue.input === undefined ? "is missing." : `must be ${KINDS[issue.expected] ?? issue.expected}.`;
    case "invalid_value": {
      const values = issue.values.map(String);
      return `must be one of ${values.join(", ")}.${suggest(String(issue.input), values)}`;
    }
    case "invalid_format":
      return issue.format === "url" ? "must be a URL that starts with https:// or http://." : undefined;
    case "invalid_union":
      return issue.input === undefined ? "is missing." : "is not of a kind that fits here. See docs/configuration.md.";
    case "unrecognized_keys":
      // One line for each key, which `mistakesOf` takes apart again.
      return issue.keys.map((key) => unknownKey(key, issue.inst)).join("\n");
    default:
      return undefined;
  }
}

function unknownKey(key: string, table: unknown): string {
  if (/^(\w+_)?(token|secret|password|(api|private)_key)$/i.test(key)) {
    return "is not a setting. Secrets go in the environment, or in the .env file beside this one.";
  }
  const known = table instanceof z.ZodObject ? Object.keys(table.shape) : [];
  if (table !== configSchema && Object.hasOwn(configSchema.shape, key)) {
    return "is not a setting of this table. Move it to the top of the file, above the first [table].";
  }
  return `is not a setting.${suggest(key, known) || ` The settings here are ${known.join(", ")}.`}`;
}

function mistakesOf(issue: z.core.$ZodIssue): Mistake[] {
  const at = (...more: string[]): string | undefined => z.core.toDotPath([...issue.path, ...more]) || undefined;
  if (issue.code === "invalid_key") return issue.issues.map(({ message }) => ({ key: at(), problem: message }));
  if (issue.code !== "unrecognized_keys") return [{ key: at(), problem: issue.message }];
  const problems = issue.message.split("\n");
  return issue.keys.map((key, index) => ({ key: at(key), problem: problems[index] ?? "is not a setting." }));
}

function syntaxMistake({ line, message }: TomlError, text: string): Mistake {
  const source = text.split("\n")[line - 1] ?? "";
  const [, key] = /^\s*([\w.-]+)\s*=/.exec(source) ?? [];
  const [cause = ""] = message.replace(/^Invalid TOML document: /, "").split("\n");
  return { key: `line ${line}${key ? `, ${key}` : ""}`, problem: `${cause}.${syntaxAdvice(source)}` };
}

function syntaxAdvice(source: string): string {
  if (/[“”„‘’]/.test(source)) return ' Replace the curly quotes with straight ones (").';
  if (/[^\S \t]/.test(source)) return " Replace the no-break spaces with ordinary ones.";
  if (/"[^"]*\\/.test(source)) return " Put text that holds a backslash in single quotes.";
  if (/^[^=]*=\s*[^\s"'[{]/.test(source)) return ' Text goes in quotes, as in role = "developer".';
  return "";
}
