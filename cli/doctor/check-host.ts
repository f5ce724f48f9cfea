import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { resolveBeside } from "../../runner/config/load-config.ts";
import { everyone } from "../../runner/config/people.ts";
import { messageOf } from "../../runner/log.ts";
import type { Finding } from "../../runner/services/service.ts";
import { decodeUtf8, looksBinary } from "../../src/decode-text.ts";
import { count } from "../../src/document/wording.ts";
import { holdsAnywhere } from "../../src/roles.ts";
import { envFileOf } from "../env-file.ts";
import { EDGE_SECRETS, type Setup } from "../settings.ts";
import { failed, ok, warning } from "./findings.ts";

const SHORTEST_SECRET = 16;
const MAKE_ONE = 'Make one with "openssl rand -hex 32".';

export function checkPeople({ config }: Setup): Finding {
  const people = everyone(config);
  const maintainers = people.filter((person) => holdsAnywhere(person, "maintainer")).length;
  if (people.length === 0 && config.default_role !== "developer") {
    return warning("People", "Nobody can write. Add a [users.ID] table for each person, or [people] for your groups.");
  }
  if (maintainers === 0) return warning("People", 'Nobody can write to a trunk. Give someone role = "maintainer".');
  return ok("People", `${count(people.length, "person", "people")}, with ${count(maintainers, "maintainer")}.`);
}

export async function checkSecrets({ config, env }: Setup): Promise<Finding[]> {
  const file = envFileOf(config.file);
  const secretOf = (name: string): string => env[name]?.trim() ?? "";
  const findings = EDGE_SECRETS.filter(secretOf).flatMap((name, index, names) => {
    const twin = names.slice(0, index).find((other) => secretOf(other) === secretOf(name));
    if (twin) return [failed(name, `It is the same as ${twin}, so either opens both routes. ${MAKE_ONE}`)];
    return secretOf(name).length < SHORTEST_SECRET ? [warning(name, `It is short enough to guess. ${MAKE_ONE}`)] : [];
  });
  if (!secretOf("FCM_BOT_API_TOKEN")) {
    const fix = `It is not set, so the API, /metrics and backups are closed. ${MAKE_ONE} Put it in ${file}.`;
    findings.push(warning("FCM_BOT_API_TOKEN", fix));
  }
  const mode = (await stat(file).catch(() => undefined))?.mode ?? 0;
  if (mode & 0o007) findings.push(warning("Secrets", `Anyone on this host can read them. Run: chmod 600 ${file}`));
  return findings.length > 0 ? findings : [ok("Secrets", "Each route that is open has its own.")];
}

export async function checkStateDir({ config: { state_dir } }: Setup): Promise<Finding> {
  try {
    await mkdir(state_dir, { recursive: true, mode: 0o700 });
    await rm(await mkdtemp(join(state_dir, "doctor-")), { recursive: true });
    return ok("State", `${state_dir} can be written.`);
  } catch (error) {
    return failed("State", `Set state_dir to a folder that this account can write.\n${messageOf(error)}`);
  }
}

/** Nothing in a file tells Latin-1 from other code pages, so this says which was taken. */
export async function checkEncodings({ config }: Setup): Promise<Finding[]> {
  const named = [...config.keyword_files, ...(config.people ? [config.people.authz] : [])].map((name) =>
    resolveBeside(config.file, name),
  );
  const findings = [];
  for (const file of [config.file, envFileOf(config.file), ...named].filter(existsSync)) {
    const bytes = await readFile(file);
    if (looksBinary(bytes) || decodeUtf8(bytes) !== undefined) continue;
    findings.push(warning(file, "It is not UTF-8, so it was read as Latin-1. If that is wrong, save it as UTF-8."));
  }
  return findings;
}
