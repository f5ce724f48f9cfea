import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import type { Sandbox } from "../support/sandbox.ts";

/** Serves a fetch handler on loopback, and gives its URL. */
export async function serveFake(sandbox: Sandbox, handle: (request: Request) => Response | Promise<Response>) {
  const server = createServer(async (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    // A client that is killed halfway through a request has asked for nothing.
    const body = await text(incoming).catch(() => undefined);
    if (body === undefined) return;
    const response = await handle(
      new Request(`http://${headers.host}${url}`, { method, headers: headers as HeadersInit, body: body || undefined }),
    );
    outgoing.writeHead(response.status, Object.fromEntries(response.headers)).end(await response.text());
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  sandbox.defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as { port: number }).port}`;
}

/** What a server that has hung answers with. */
export const NEVER = new Promise<never>(() => {});
