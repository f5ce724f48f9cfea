import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { parse } from "smol-toml";
import { decodeSettingsFile } from "../../src/decode-text.ts";
import { readSiteKeywords, type SiteKeywords } from "../../src/repository/site-keywords.ts";
import { messageOf } from "../log.ts";
import { configSchema, type Settings } from "./schema.ts";

/** The configuration file, with `state_dir` made absolute and its keyword files read. */
export interface Config extends Settings {
  file: string;
  siteKeywords: SiteKeywords;
}

/** A mistake in the configuration, named by its file and key. */
export class ConfigError extends Error {
  constructor(file: string, key: string | undefined, problem: string) {
    super([file, key, problem].filter((part) => part !== undefined).join(": "));
  }
}

export function loadConfig(path: string, env: NodeJS.ProcessEnv): Config {
  const file = resolve(path);
  const parsed = configSchema.safeParse(attempt(file, undefined, () => parse(readText(file))));
  if (!parsed.success) {
    const [issue] = parsed.error.issues;
    throw new ConfigError(file, issue?.path.join(".") || undefined, issue?.message ?? "is not valid");
  }
  const siteKeywords = attempt(file, "keyword_files", () =>
    readSiteKeywords(parsed.data.keyword_files, {
      variables: env,
      read: (name: string, from: string | undefined): { path: string; text: string } => {
        const found = resolve(dirname(from ?? file), name.replace(/^~(?=\/)/, homedir()));
        return { path: found, text: readText(found) };
      },
    }),
  );
  return { ...parsed.data, file, state_dir: resolve(dirname(file), parsed.data.state_dir), siteKeywords };
}

function readText(path: string): string {
  return decodeSettingsFile(readFileSync(path));
}

function attempt<Value>(file: string, key: string | undefined, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new ConfigError(file, key, messageOf(error));
  }
}
