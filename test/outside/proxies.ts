import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, request, type Server, type ServerResponse } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import type { Sandbox } from "../support/sandbox.ts";
import type { Authority } from "../support/tls.ts";

/** It holds what has to be escaped in a URL, and what would mean something in Subversion's settings. */
export const PROXY_PASSWORD = "pr@xy #pass/w:rd;100%";

async function listen(sandbox: Sandbox, server: Server) {
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  sandbox.defer(() => server.close().closeAllConnections());
  return (server.address() as { port: number }).port;
}

function relay(port: string, path: string | undefined, incoming: IncomingMessage, outgoing: ServerResponse) {
  const { method, headers } = incoming;
  const onward = request({ host: "127.0.0.1", port, path, method, headers, agent: false }, (answer) => {
    const { connection: _, ...kept } = answer.headers;
    answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, kept));
  });
  outgoing.on("close", () => onward.destroy());
  incoming.pipe(onward.on("error", () => outgoing.destroy()));
}

/** A forward proxy that wants a password, and reaches only loopback. `ports` are those that it was used for. */
export async function startProxy(sandbox: Sandbox) {
  const ports = new Set<string>();
  const challenge = 'Basic realm="proxy"';
  const isKnown = ({ headers }: IncomingMessage) =>
    headers["proxy-authorization"] === `Basic ${btoa(`bot:${PROXY_PASSWORD}`)}`;
  const server = createServer((incoming, outgoing) => {
    if (!isKnown(incoming)) return void outgoing.writeHead(407, { "proxy-authenticate": challenge }).end();
    const { port, pathname, search } = new URL(incoming.url ?? "");
    ports.add(port);
    relay(port, pathname + search, incoming, outgoing);
  });
  server.on("connect", (incoming: IncomingMessage, client: Duplex) => {
    client.on("error", () => client.destroy());
    if (!isKnown(incoming)) {
      const headers = `Proxy-Authenticate: ${challenge}\r\nContent-Length: 0\r\nConnection: close`;
      return void client.end(`HTTP/1.1 407 Proxy Authentication Required\r\n${headers}\r\n\r\n`);
    }
    const { port } = new URL(`http://${incoming.url}`);
    ports.add(port);
    const onward = connect(Number(port), "127.0.0.1", () => {
      client.write("HTTP/1.1 200 Connection established\r\n\r\n");
      client.pipe(onward).pipe(client);
    });
    onward.on("error", () => client.destroy());
    client.on("close", () => onward.destroy());
  });
  const port = await listen(sandbox, server);
  return { url: `http://bot:${encodeURIComponent(PROXY_PASSWORD)}@127.0.0.1:${port}`, ports };
}

/** Puts TLS in front of a server. Like Cloudflare, it challenges a request that does not say who sends it. */
export async function behindTls(sandbox: Sandbox, { certificate, key }: Authority, url: string) {
  const { port, pathname } = new URL(url);
  const server = createTlsServer({ cert: readFileSync(certificate), key: readFileSync(key) }, (incoming, outgoing) => {
    if (incoming.headers["user-agent"]?.startsWith("fcm-bot/")) relay(port, incoming.url, incoming, outgoing);
    else outgoing.writeHead(403).end("Checking your browser");
  });
  return `https://localhost:${await listen(sandbox, server)}${pathname.replace(/\/$/, "")}`;
}
