import { BlockList, isIP } from "node:net";
import manifest from "../../package.json" with { type: "json" };

/** Cloudflare, GitHub and many proxies turn away a request that has none. */
export const USER_AGENT = `fcm-bot/${manifest.version}`;

export interface HttpProxy {
  /** Its address alone, which is safe to show. */
  url: URL;
  /** The variable that named it. */
  variable: string;
  account: { username: string; password: string } | undefined;
}

export interface NetworkSettings {
  /** The certificates in `ca_file`, as PEM. */
  authorities?: readonly string[];
  /** The address of this host's own edge, which no proxy could reach. */
  listen?: string;
}

const PROXY_VARIABLES = ["http_proxy", "HTTP_PROXY", "https_proxy", "HTTPS_PROXY"];

/** How this host reaches others: through which proxy, and trusting whom. Every client, Subversion too, asks this. */
export class Network {
  /** Trusted beside the system's own. */
  readonly authorities: readonly string[];
  readonly #env: NodeJS.ProcessEnv;
  readonly #direct: string[];

  constructor(env: NodeJS.ProcessEnv, { authorities = [], listen = "" }: NetworkSettings = {}) {
    this.authorities = authorities;
    this.#env = env;
    const ownEdge = listen.replace(/^0\.0\.0\.0:/, "127.0.0.1:").replace(/^\[::\]:/, "[::1]:");
    this.#direct = [ownEdge, ...(env.no_proxy || env.NO_PROXY || "").split(/[\s,]+/)].filter(Boolean);
  }

  /** As in curl, each scheme has its own variable, and the lower-case one comes first. */
  proxyFor(target: string | URL): HttpProxy | undefined {
    const url = URL.parse(String(target));
    if (!url) return undefined;
    const variable = PROXY_VARIABLES.find(
      (name) => name.toLowerCase() === url.protocol.replace(":", "_proxy") && this.#env[name]?.trim(),
    );
    if (variable === undefined || this.#direct.some((rule) => bypasses(rule, url))) return undefined;
    const proxy = readProxy(this.#env, variable);
    if (proxy) return proxy;
    // The value is left out, as it may hold a password.
    throw new Error(
      `${variable} must be http://HOST:PORT or http://USER:PASSWORD@HOST:PORT. Correct it, or add ${url.hostname} to NO_PROXY.`,
    );
  }
}

/** The passwords within the proxies' URLs, as variables of their own, for a redactor. */
export function proxyPasswords(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(
    PROXY_VARIABLES.map((name) => [`${name}_PASSWORD`, readProxy(env, name)?.account?.password]),
  );
}

/** People leave out the scheme, and leave `@`, `#` and `/` in a password unescaped, so this is not just a URL. */
function readProxy(env: NodeJS.ProcessEnv, variable: string): HttpProxy | undefined {
  const [, scheme = "http", username, password = "", address] =
    /^(?:(\w+):\/\/)?(?:([^:]*)(?::(.*))?@)?([^@/]+)\/?$/.exec(env[variable]?.trim() ?? "") ?? [];
  const url = address !== undefined && /^https?$/i.test(scheme) ? URL.parse(`${scheme}://${address}`) : null;
  const account = username ? { username: unescaped(username), password: unescaped(password) } : undefined;
  if (!url || /\p{Cc}/u.test(`${account?.username}${account?.password}`)) return undefined;
  return { url, variable, account };
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Whether one entry of `NO_PROXY` covers a URL: `*`, a domain and all below it, an address or a range, with any port. */
function bypasses(rule: string, url: URL): boolean {
  if (rule === "*") return true;
  const host = bare(url.hostname);
  const [, name = rule, port = "0"] = /^(\[.*\]|[^:]*):(\d+)$/.exec(rule) ?? [];
  if (port !== "0" && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  if (isIP(host)) return inRange(host, bare(name));
  return `.${host}`.endsWith(`.${bare(name).replace(/^\*?\./, "")}`);
}

function bare(host: string): string {
  return host.toLowerCase().replace(/[[\]]|\.$/g, "");
}

function inRange(address: string, range: string): boolean {
  const [family, width] = isIP(address) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [, start = "", bits = width] = /^([^/]*)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(start) !== isIP(address) || Number(bits) > width) return false;
  const addresses = new BlockList();
  addresses.addSubnet(start, Number(bits), family);
  return addresses.check(address, family);
}
