import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { z } from "zod";
import { readAuthzGroups } from "../../src/conventions/authz-groups.ts";
import { readSiteKeywords, type SiteKeywords } from "../../src/conventions/site-keywords.ts";
import { decodeSettingsFile } from "../../src/decode-text.ts";
import type { Person } from "../../src/roles.ts";
import { messageOf } from "../log.ts";
import { readAuthorities } from "../network/certificates.ts";
import { checkReferences } from "./check-references.ts";
import { membersOf } from "./people.ts";
import { type Mistake, readSettings, suggest } from "./read-settings.ts";
import type { Settings } from "./schema.ts";

/** The configuration file, with `state_dir` made absolute and its keyword files read. */
export interface Config extends Settings {
  file: string;
  siteKeywords: SiteKeywords;
  /** The certificates in `ca_file`. */
  authorities: string[];
  /** By id, those to whom a group in `people.authz` gives a role. If that is a URL, `withGroups` fills it in. */
  members: ReadonlyMap<string, Person>;
}

/** A mistake in the configuration, named by its file and key. */
export class ConfigError extends Error {
  constructor(file: string, key: string | undefined, problem: string) {
    super([file, key, problem].filter((part) => part !== undefined).join(": "));
  }
}

/** `onRead` is told of each file that the settings come from, even one that is missing. */
export function loadConfig(path: string, env: NodeJS.ProcessEnv, onRead?: (path: string) => void): Config {
  const file = resolve(path);
  function readText(source: string): string {
    onRead?.(source);
    return readSettingsFile(source);
  }
  const settings = readSettings(attempt(file, undefined, () => readText(file)));
  if (Array.isArray(settings)) throw errorOf(file, settings);
  const mistakes = checkReferences(settings);
  if (mistakes.length > 0) throw errorOf(file, mistakes);
  const siteKeywords = attempt(file, "keyword_files", () => loadKeywords(file, settings.keyword_files, env, readText));
  const { ca_file: caFile } = settings;
  const authorities = caFile ? attempt(file, "ca_file", () => readAuthorities(resolveBeside(file, caFile))) : [];
  const stateDir = resolveBeside(file, settings.state_dir);
  const config = { ...settings, file, authorities, state_dir: stateDir, siteKeywords, members: new Map() };
  const { people } = settings;
  if (!people || authzUrlOf(settings) !== undefined) return config;
  return withGroups(
    config,
    attempt(file, "people.authz", () => readText(resolveBeside(file, people.authz))),
  );
}

export function authzUrlOf({ people }: Settings): string | undefined {
  return people && /^[\w+]+:\/\//.test(people.authz) ? people.authz : undefined;
}

/** The configuration, with the people whom the text of its `authz` file gives roles. */
export function withGroups(config: Config, authz: string): Config {
  const { file, people: { roles = {}, authz: source = "" } = {} } = config;
  const groups = attempt(file, `people.authz: ${source}`, () => readAuthzGroups(authz));
  const mistakes = Object.keys(roles)
    .filter((group) => !groups.has(group))
    .map((group) => ({
      key: z.core.toDotPath(["people", "roles", group]),
      problem: `${source} has no such group.${suggest(group, groups.keys()) || " Add it to [groups] there, or remove this key."}`,
    }));
  if (mistakes.length > 0) throw errorOf(file, mistakes);
  return { ...config, members: membersOf(groups, roles, config.default_role) };
}

/** Reads keyword files that are named from the configuration `file`. */
export function loadKeywords(
  file: string,
  names: readonly string[],
  env: NodeJS.ProcessEnv,
  readText: (path: string) => string = readSettingsFile,
): SiteKeywords {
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

function readSettingsFile(path: string): string {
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

/** For a link that was asked for. Without a public address, the one that the edge listens on is the best there is. */
export function consoleAddress({ public_url, listen }: Config): string {
  return (public_url ?? `http://${listen}`).replace(/\/$/, "");
}
