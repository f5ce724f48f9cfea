import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { readSiteKeywords, type SiteKeywords } from "../../src/conventions/site-keywords.ts";
import { decodeSettingsFile } from "../../src/decode-text.ts";
import { messageOf } from "../log.ts";
import { readAuthorities } from "../network/read-authorities.ts";
import { checkReferences } from "./check-references.ts";
import { type Mistake, readSettings } from "./read-settings.ts";
import type { Settings } from "./schema.ts";

/** The configuration file, with `state_dir` made absolute and its keyword files read. */
export interface Config extends Settings {
  file: string;
  siteKeywords: SiteKeywords;
  /** The certificates in `ca_file`. */
  authorities: string[];
}

/** A mistake in the configuration, named by its file and key. */
export class ConfigError extends Error {
  constructor(file: string, key: string | undefined, problem: string) {
    super([file, key, problem].filter((part) => part !== undefined).join(": "));
  }
}

export function loadConfig(path: string, env: NodeJS.ProcessEnv): Config {
  const file = resolve(path);
  const settings = readSettings(attempt(file, undefined, () => readText(file)));
  if (Array.isArray(settings)) throw errorOf(file, settings);
  const mistakes = checkReferences(settings);
  if (mistakes.length > 0) throw errorOf(file, mistakes);
  const siteKeywords = attempt(file, "keyword_files", () => loadKeywords(file, settings.keyword_files, env));
  const { ca_file: caFile } = settings;
  const authorities = caFile ? attempt(file, "ca_file", () => readAuthorities(resolveBeside(file, caFile))) : [];
  return { ...settings, file, authorities, state_dir: resolveBeside(file, settings.state_dir), siteKeywords };
}

/** Reads keyword files that are named from the configuration `file`. */
export function loadKeywords(file: string, names: readonly string[], env: NodeJS.ProcessEnv): SiteKeywords {
  return readSiteKeywords(names, {
    variables: env,
    read: (name: string, from: string | undefined): { path: string; text: string } => {
      const found = resolveBeside(from ?? file, name);
      return { path: found, text: readText(found) };
    },
  });
}

function errorOf(file: string, mistakes: Mistake[]): Error {
  return new Error(mistakes.map(({ key, problem }) => new ConfigError(file, key, problem).message).join("\n"));
}

export function resolveBeside(file: string, name: string): string {
  return resolve(dirname(file), name.replace(/^~(?=\/)/, homedir()));
}

function readText(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new Error(`there is no file ${path}. Check its path.`);
  return decodeSettingsFile(readFileSync(path));
}

function attempt<Value>(file: string, key: string | undefined, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw new ConfigError(file, key, messageOf(error));
  }
}
