import { BlockList, isIP } from "node:net";

/** Whether one entry of `NO_PROXY` covers a URL: `*`, a domain and all below it, an address or a range, with any port. */
export function bypasses(rule: string, url: URL): boolean {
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
