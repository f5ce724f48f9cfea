import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isWithin } from "../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../src/conventions/url.ts";
import { decodeSettingsFile } from "../../src/decode-text.ts";
import { describeBytes, limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import { authzUrlOf, type Config, ConfigError, withGroups } from "../config/load-config.ts";
import { messageOf } from "../log.ts";
import { USER_AGENT } from "../network/network.ts";
import { svnFor } from "../repositories/svn-for.ts";
import type { ServiceSetup } from "../services/service.ts";

const TIMEOUT = 30 * SECOND;

export interface Download {
  url: string;
  text: string;
}

/** The configuration with its groups, if those are at a URL. An `earlier` download of that URL saves a new one. */
export async function withDownloadedGroups(
  setup: ServiceSetup,
  earlier?: Download,
): Promise<{ config: Config; download?: Download }> {
  const url = authzUrlOf(setup.config);
  if (url === undefined) return { config: setup.config };
  const download = earlier?.url === url ? earlier : { url, text: await downloadAuthz(setup, url) };
  return { config: withGroups(setup.config, download.text), download };
}

/** The text of an `authz` file that is in a repository, or on a web server. */
export async function downloadAuthz(setup: ServiceSetup, url: string, stop?: AbortSignal): Promise<string> {
  const signal = AbortSignal.any([AbortSignal.timeout(TIMEOUT), ...(stop ? [stop] : [])]);
  try {
    const open = /^https?:/i.test(url) ? await getWithoutAccount(url, signal) : undefined;
    return decodeSettingsFile(open ?? (await getFromRepository(setup, url, signal)));
  } catch (error) {
    throw new ConfigError(setup.config.file, "people.authz", `cannot read ${url}: ${messageOf(error)}`);
  }
}

/** Gives nothing if the server wants a login. */
async function getWithoutAccount(url: string, signal: AbortSignal): Promise<Buffer | undefined> {
  const response = await fetch(url, { signal, redirect: "manual", headers: { "user-agent": USER_AGENT } });
  if (response.status !== 200) {
    await response.body?.cancel();
    if ([401, 403].includes(response.status)) return undefined;
    throw new Error(`the server answered ${response.status}. Give the file's final address.`);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > limits.outputBytes) throw new Error(`it is over the limit of ${describeBytes(limits.outputBytes)}.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function getFromRepository(setup: ServiceSetup, url: string, signal: AbortSignal): Promise<Buffer> {
  const { server, path = "/" } = parseSvnUrl(url) ?? {};
  const holder = Object.values(setup.config.projects).find((project) => {
    const home = parseSvnUrl(project.url);
    return home !== undefined && home.server === server && isWithin(path, home.path);
  });
  const scratchDir = await mkdtemp(join(tmpdir(), "fcm-bot-authz-"));
  try {
    const { svn } = svnFor(
      { ...holder, url },
      { config: setup.config, env: setup.env, log: setup.log, scratchDir, signal },
    );
    return await svn.bytes({ args: ["cat"], operands: [`${url}@`] });
  } finally {
    await rm(scratchDir, { recursive: true, force: true });
  }
}
