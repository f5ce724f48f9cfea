import { hash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CommandError } from "../../src/command-error.ts";
import type { HttpProxy, Network } from "../network/network.ts";

export interface ConfigDirSettings {
  /** The bot's own Subversion settings, so that no person's settings or stored passwords apply. */
  configDir: string;
  /** Where log messages and other long inputs wait, out of the process's arguments. */
  scratchDir: string;
  network: Network;
  /** Any URL on the server, to choose the proxy by. */
  server: string;
}

/**
 * The `--config-dir` for a call. Subversion reads no proxy from the environment, and a password must stay out of its
 * arguments, so a proxy or an authority goes in a private copy of `configDir`. That may be removed at any time.
 */
export function configDirFor({ configDir, scratchDir, network, server }: ConfigDirSettings): string {
  if (!/^https?:/i.test(server)) return configDir;
  const own = existsSync(join(configDir, "servers")) ? readFileSync(join(configDir, "servers"), "utf8") : "";
  const proxy = /^http-proxy-host\s*[=:]/m.test(own) ? undefined : network.proxyFor(server);
  if (!proxy && network.authorities.length === 0) return configDir;

  const copy = join(scratchDir, `config-${hash("sha256", `${server} ${own}`).slice(0, 16)}`);
  if (existsSync(join(copy, "servers"))) return copy;
  rmSync(copy, { recursive: true, force: true });
  mkdirSync(copy, { recursive: true, mode: 0o700 });
  for (const name of ["config", "auth"]) {
    if (existsSync(join(configDir, name))) symlinkSync(join(configDir, name), join(copy, name));
  }
  // Subversion reads only the first certificate in a file.
  const files = network.authorities.map((certificate, index) => {
    const file = join(copy, `authority-${index}.pem`);
    writeFileSync(file, certificate);
    return `${file};`;
  });
  const authorities = `ssl-authority-files = ${files.join("")}`;
  const lines = [
    "[global]",
    ...(proxy ? proxyLines(proxy) : []),
    ...(files.length > 0 ? [authorities] : []),
    // What comes later wins, so a list of the site's own gains these too.
    own.replace(/^\uFEFF/, "").replace(/^ssl-authority-files\s*[=:]/gm, () => authorities),
  ];
  writeFileSync(join(copy, "servers"), lines.join("\n"), { mode: 0o600 });
  return copy;
}

function proxyLines({ url, variable, account }: HttpProxy): string[] {
  if (url.protocol !== "http:") {
    const fix = "Give it the proxy's http:// address, or add the repository's host to NO_PROXY.";
    throw new CommandError("svn", `Subversion cannot use the https:// proxy in the runner's ${variable}. ${fix}`);
  }
  return [
    `http-proxy-host = ${url.hostname.replace(/[[\]]/g, "")}`,
    `http-proxy-port = ${url.port || 80}`,
    ...(account ? [`http-proxy-username = ${account.username}`, `http-proxy-password = ${account.password}`] : []),
  ];
}
