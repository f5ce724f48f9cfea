import { existsSync, readFileSync } from "node:fs";
import { chmod, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { parseEnv } from "node:util";
import { decodeSettingsFile } from "../src/decode-text.ts";

/** The file of secrets that lies beside a configuration. */
export function envFileOf(configFile: string): string {
  return join(dirname(configFile), ".env");
}

export function readEnvFile(file: string): NodeJS.ProcessEnv {
  const text = readText(file);
  for (const [index, line] of text.split("\n").entries()) {
    const [, name, value = ""] = /^\s*(?:export\s+)?(\w+)\s*=\s*(.*)$/.exec(line) ?? [];
    // Either would silently give another secret than the one that was meant.
    const problem = /^[^\s"'`#]+#/.test(value) ? "holds a #" : /^[“”‘’]/.test(value) ? "is in curly quotes" : undefined;
    if (problem) throw new Error(`${file}: line ${index + 1}, ${name}: ${problem}. Put it in straight single quotes.`);
  }
  return parseEnv(text);
}

/** Adds the variables that the file lacks, leaves it readable by its owner alone, and gives their names. */
export async function extendEnvFile(file: string, variables: Record<string, string | undefined>): Promise<string[]> {
  const present = readEnvFile(file);
  const added = Object.entries(variables).flatMap(([name, value]) =>
    value && !present[name] ? [{ name, line: `${name}=${quote(value)}\n` }] : [],
  );
  const text = readText(file).replace(/(?<=[^\n])$/, "\n") + added.map(({ line }) => line).join("");
  if (existsSync(file)) await chmod(file, 0o600);
  await writeFile(file, text, { mode: 0o600 });
  return added.map(({ name }) => name);
}

function readText(file: string): string {
  return existsSync(file) ? decodeSettingsFile(readFileSync(file)) : "";
}

/** The format has no escapes, so a value goes inside whichever quotes it does not hold. */
function quote(value: string): string {
  if (/^[\w-]+$/.test(value)) return value;
  const mark = ["'", "`", '"'].find((each) => !value.includes(each));
  if (mark === undefined) throw new Error("a secret that holds every kind of quote cannot be written to a .env file.");
  return mark + value + mark;
}
