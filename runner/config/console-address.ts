import type { Config } from "./load-config.ts";

/** For a link that was asked for. Without a public address, the one that the edge listens on is the best there is. */
export function consoleAddress({ public_url, listen }: Config): string {
  return (public_url ?? `http://${listen}`).replace(/\/$/, "");
}
