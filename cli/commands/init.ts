import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { homedir, tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { loadKeywords } from "../../runner/config/load-config.ts";
import { svnUrlSchema } from "../../runner/config/schema.ts";
import { createLog, createRedactor } from "../../runner/log.ts";
import { readAuthorities } from "../../runner/network/certificates.ts";
import { Network } from "../../runner/network/network.ts";
import { checkVersion } from "../../runner/svn/check-version.ts";
import { Svn } from "../../runner/svn/svn.ts";
import { SvnError } from "../../runner/svn/svn-error.ts";
import type { SiteKeywords } from "../../src/conventions/site-keywords.ts";
import { count } from "../../src/document/wording.ts";
import { limits } from "../../src/limits.ts";
import { adviseOn, withSshSpeaking } from "../doctor/svn-advice.ts";
import { envFileOf, extendEnvFile, readEnvFile } from "../env-file.ts";
import { ask, askOptional } from "../init/ask.ts";
import { chooseTrackers } from "../init/choose-tracker.ts";
import { type Choices, configText, nextSteps } from "../init/config-text.ts";
import { type RepositoryScan, scanRepository, useSiteNames } from "../init/scan-repository.ts";
import { checkUnit, installUnit } from "../init/systemd.ts";
import { configFileOf } from "../settings.ts";
import { soleArgument } from "../usage-error.ts";

const OPTIONS = {
  config: { type: "string" },
  "ca-file": { type: "string" },
  "keyword-file": { type: "string", multiple: true },
  trac: { type: "string" },
  redmine: { type: "string" },
  maintainer: { type: "string", multiple: true },
  systemd: { type: "boolean" },
  "systemd-root": { type: "string" },
} as const;

/** A service does not inherit these from the administrator's shell. */
const PROXY_VARIABLES = ["HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"].flatMap((name) => [name, name.toLowerCase()]);

export async function init(args: string[]): Promise<number> {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  const typedUrl = soleArgument(positionals, "the URL of a repository or a project");
  const file = configFileOf(values.config);
  if (existsSync(file)) throw new Error(`${file} already exists. Move it away, or name another with --config FILE.`);
  const envFile = envFileOf(file);
  const env = { ...readEnvFile(envFile), ...process.env };
  const svnAccount = env.SVN_USERNAME || "fcm-bot";
  const caFile = values["ca-file"] ? resolve(values["ca-file"]) : undefined;
  const network = new Network(env, { authorities: caFile ? readAuthorities(caFile) : [] });

  const typedFiles = values["keyword-file"] ?? [await askOptional("Your site's FCM keyword file")];
  const keywordFiles = typedFiles.filter(Boolean).map((name) => resolve(name.replace(/^~(?=\/)/, homedir())));
  const keywords = loadKeywords(file, keywordFiles, env);
  const url = readUrl(typedUrl, keywords);
  const root = values["systemd-root"] ?? (values.systemd ? "/" : undefined);
  const unit = root && { root: resolve(root), configFile: file, reads: keywordFiles.concat(caFile ?? []) };
  if (unit) await checkUnit(unit);
  if (/^(https?|svn):/i.test(url))
    env.SVN_PASSWORD ||= await ask(`${svnAccount}'s Subversion password`, { secret: true });

  const scanned = await scan(url, svnAccount, env, network, join(dirname(file), "state", "subversion"));
  if (scanned.projects.length === 0) {
    throw new Error(
      `there is no project at ${url}. A project is a folder with a trunk, which "fcm project-create" makes.`,
    );
  }
  const { projects, unnamed } = useSiteNames(scanned.projects, keywords);
  const trackers = await chooseTrackers(values, env);
  const maintainers = (values.maintainer ?? []).flatMap((ids) => ids.split(/[\s,]+/)).filter(Boolean);
  const choices: Choices = { svnAccount, caFile, keywordFiles, trackers, maintainers };

  await mkdir(dirname(file), { recursive: true });
  const secrets = await extendEnvFile(envFile, {
    FCM_BOT_API_TOKEN: randomBytes(32).toString("hex"),
    FCM_BOT_RUNNER_TOKEN: randomBytes(32).toString("hex"),
    GITHUB_WEBHOOK_SECRET: randomBytes(32).toString("hex"),
    SVN_PASSWORD: env.SVN_PASSWORD,
    ...Object.fromEntries(trackers.map(({ secret }) => [secret.name, secret.value])),
    ...Object.fromEntries(unit ? PROXY_VARIABLES.map((name) => [name, env[name]]) : []),
  });
  await writeFile(file, configText({ ...scanned, projects }, choices), { flag: "wx" });

  const named = `${count(projects.length, "project")} (${projects.map(({ name }) => name).join(", ")})`;
  const people = new Set([...scanned.people.map(({ id }) => id), ...maintainers]);
  console.log(`Wrote ${file}, with ${named} and ${count(people.size, "person", "people")}.
${secrets.length > 0 ? `Wrote ${secrets.join(", ")} to` : "Kept the secrets in"} ${envFile}. Keep it out of version control.`);
  for (const { name, url } of keywordFiles.length > 0 ? unnamed : []) {
    console.log(`No keyword stands for ${url}, so it is called ${name}. If fcm has a name for it, rename it to that.`);
  }
  if (unit) console.log(await installUnit(unit));
  console.log(`\nNext:\n${nextSteps(file, choices, Boolean(unit))}`);
  return 0;
}

/** A repository's own folder will do for its URL, and so will one of the site's keywords. */
function readUrl(typed: string, { locations }: SiteKeywords): string {
  const [, keyword] = /^fcm:([^/]*)/i.exec(typed) ?? [];
  const location = keyword === undefined ? typed : locations.get(keyword.toLowerCase());
  if (location === undefined) throw new Error(`${typed} is in no keyword file. Name one with --keyword-file FILE.`);
  const parsed = svnUrlSchema.safeParse(existsSync(location) ? pathToFileURL(location).href : location);
  if (!parsed.success) throw new Error(`the URL ${parsed.error.issues[0]?.message}`);
  return parsed.data;
}

async function scan(
  url: string,
  username: string,
  env: NodeJS.ProcessEnv,
  network: Network,
  configDir: string,
): Promise<RepositoryScan> {
  await checkVersion(env);
  const scratchDir = await mkdtemp(join(tmpdir(), "fcm-bot-init-"));
  const redact = createRedactor(env);
  const svn = new Svn({
    // A site with its own certificate authority may have set that up already.
    configDir: existsSync(configDir) ? resolve(configDir) : scratchDir,
    scratchDir,
    network,
    server: url,
    username,
    password: env.SVN_PASSWORD || undefined,
    timeoutSeconds: limits.svnSeconds,
    env: withSshSpeaking(env, configDir),
    signal: new AbortController().signal,
    log: createLog("silent", redact),
    redact,
  });
  try {
    return await scanRepository(svn, url, username);
  } catch (error) {
    if (!(error instanceof SvnError)) throw error;
    const account = { username, usernameKey: "SVN_USERNAME", passwordName: "SVN_PASSWORD" };
    throw new Error(`cannot read ${url}. ${adviseOn(error, account)}`);
  } finally {
    await rm(scratchDir, { recursive: true, force: true });
  }
}
