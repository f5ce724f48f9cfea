import { hash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { getCACertificates } from "node:tls";
import { CommandError } from "../../../src/command-error.ts";
import { code, line } from "../../../src/document/document.ts";
import type { GitSettings } from "../../config/git-settings.ts";
import { type Config, resolveBeside } from "../../config/load-config.ts";
import { type HttpProxy, Network } from "../../network/network.ts";
import { findSecret } from "../../services/secret.ts";
import type { GitSetup } from "./git.ts";

/** The remote as `git` is given it. Some people write a token as a web address's user, so that is left out. */
export function remoteUrl(config: Config, { url }: GitSettings): string {
  if (!/^[^/]+:/.test(url)) return resolveBeside(config.file, url);
  return url.replace(/^(https?:\/\/)[^/]*@/, "$1");
}

/** The token, proxy and authorities with which `git` reaches a remote. `folder` takes the file of authorities. */
export async function routeTo(
  settings: GitSettings,
  config: Config,
  env: NodeJS.ProcessEnv,
  folder: string,
): Promise<Pick<GitSetup, "settings" | "variables">> {
  if (!/^https?:\/\//.test(settings.url)) return { settings: {}, variables: {} };
  const url = new URL(settings.url);
  const proxy = new Network(env, config).proxyFor(url);
  const bundle = config.authorities.length > 0 ? await bundleOf(config.authorities, folder) : undefined;
  const token = tokenOf(settings, env);
  const account = Buffer.from(`${decodeURIComponent(url.username) || "x-access-token"}:${token}`).toString("base64");
  return {
    settings: {
      ...(token && { "http.extraHeader": `Authorization: Basic ${account}` }),
      ...(bundle && { "http.sslCAInfo": bundle, "http.proxySSLCAInfo": bundle }),
      ...(proxy && { "http.proxyAuthMethod": "basic" }),
    },
    variables: proxy ? { [url.protocol.replace(":", "_proxy")]: proxyUrl(proxy) } : {},
  };
}

function tokenOf({ token_env: name }: GitSettings, env: NodeJS.ProcessEnv): string | undefined {
  if (name === undefined) return undefined;
  const token = findSecret(env, name);
  if (token !== undefined) return token;
  const cause = line`The bot has no token for the Git remote. An administrator must set ${code(name)} for the runner.`;
  throw new CommandError("forbidden", cause);
}

function proxyUrl({ url, account }: HttpProxy): string {
  const user = account ? `${encodeURIComponent(account.username)}:${encodeURIComponent(account.password)}@` : "";
  return `${url.protocol}//${user}${url.hostname}:${url.port || (url.protocol === "https:" ? 443 : 80)}`;
}

/** Git takes one file in place of the system's, so this holds both. */
async function bundleOf(authorities: readonly string[], folder: string): Promise<string> {
  const text = [...new Set([...getCACertificates("default"), ...getCACertificates("system"), ...authorities])].join(
    "\n",
  );
  const file = join(folder, `authorities-${hash("sha256", text).slice(0, 16)}.pem`);
  if (existsSync(file)) return file;
  const draft = `${file}.${randomUUID()}`;
  await writeFile(draft, text);
  await rename(draft, file);
  return file;
}
