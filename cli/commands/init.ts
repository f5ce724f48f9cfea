import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { stringify } from "smol-toml";
import { svnUrlSchema } from "../../runner/config/schema.ts";
import { createLog, createRedactor } from "../../runner/log.ts";
import { Network } from "../../runner/network/network.ts";
import { readAuthorities } from "../../runner/network/read-authorities.ts";
import { checkVersion } from "../../runner/svn/check-version.ts";
import { Svn } from "../../runner/svn/svn.ts";
import { SvnError } from "../../runner/svn/svn-error.ts";
import { count } from "../../src/document/wording.ts";
import { limits } from "../../src/limits.ts";
import { adviseOn } from "../doctor/svn-advice.ts";
import { envFileOf, extendEnvFile, readEnvFile } from "../env-file.ts";
import { configText } from "../init/config-text.ts";
import { type Survey, surveyRepository } from "../init/survey.ts";
import { configFileOf, DEFAULT_CONFIG_FILE } from "../settings.ts";
import { soleArgument } from "../usage-error.ts";

export async function init(args: string[]): Promise<number> {
  const options = { config: { type: "string" }, "ca-file": { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const url = readUrl(soleArgument(positionals, "the URL of a repository or a project"));
  const file = configFileOf(values.config);
  if (existsSync(file)) throw new Error(`${file} already exists. Move it away, or name another with --config FILE.`);
  const envFile = envFileOf(file);
  const env = { ...readEnvFile(envFile), ...process.env };
  const username = env.SVN_USERNAME || "fcm-bot";
  const caFile = values["ca-file"] && resolve(values["ca-file"]);
  const network = new Network(env, { authorities: caFile ? readAuthorities(caFile) : [] });

  const found = await survey(url, username, env, network, join(dirname(file), "state", "subversion"));
  if (found.projects.length === 0) {
    throw new Error(
      `there is no project at ${url}. A project is a folder with a trunk, which "fcm project-create" makes.`,
    );
  }
  await mkdir(dirname(file), { recursive: true });
  const secrets = await extendEnvFile(envFile, {
    FCM_BOT_API_TOKEN: randomBytes(32).toString("hex"),
    FCM_BOT_RUNNER_TOKEN: randomBytes(32).toString("hex"),
    GITHUB_WEBHOOK_SECRET: randomBytes(32).toString("hex"),
    SVN_PASSWORD: env.SVN_PASSWORD,
  });
  await writeFile(file, (caFile ? `${stringify({ ca_file: caFile }).trim()}\n\n` : "") + configText(found, username), {
    flag: "wx",
  });

  const option = file === DEFAULT_CONFIG_FILE ? "" : ` --config ${file}`;
  const projects = `${count(found.projects.length, "project")} (${found.projects.map(({ name }) => name).join(", ")})`;
  console.log(`Wrote ${file}, with ${projects} and ${count(found.people.length, "person", "people")}.
${secrets.length > 0 ? `Wrote ${secrets.join(", ")} to` : "Kept the secrets in"} ${envFile}. Keep it out of version control.

Next:
  1. In ${file}, set role = "maintainer" for those who may write to a trunk.
  2. npx fcm-bot doctor${option}
  3. npx fcm-bot serve${option}`);
  return 0;
}

/** A repository's own folder will do for its URL. */
function readUrl(typed: string): string {
  const parsed = svnUrlSchema.safeParse(existsSync(typed) ? pathToFileURL(typed).href : typed);
  if (!parsed.success) throw new Error(`the URL ${parsed.error.issues[0]?.message}`);
  return parsed.data;
}

async function survey(
  url: string,
  username: string,
  env: NodeJS.ProcessEnv,
  network: Network,
  configDir: string,
): Promise<Survey> {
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
    env,
    signal: new AbortController().signal,
    log: createLog("silent", redact),
    redact,
  });
  try {
    return await surveyRepository(svn, url, username);
  } catch (error) {
    if (!(error instanceof SvnError)) throw error;
    const account = { username, usernameKey: "SVN_USERNAME", passwordName: "SVN_PASSWORD" };
    throw new Error(`cannot read ${url}. ${adviseOn(error, account)}`);
  } finally {
    await rm(scratchDir, { recursive: true, force: true });
  }
}
