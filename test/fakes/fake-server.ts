import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import type { Sandbox } from "../support/sandbox.ts";

/** Serves a fetch handler on loopback, and gives its URL. */
export async function serveFake(sandbox: Sandbox, handle: (request: Request) => Response | Promise<Response>) {
  const server = createServer(async (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const body = (await text(incoming).catch(() => "")) || undefined;
    const response = await handle(
      new Request(`http://${headers.host}${url}`, { method, headers: headers as HeadersInit, body }),
    );
    outgoing.writeHead(response.status, Object.fromEntries(response.headers)).end(await response.text());
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(undefined)));
  sandbox.defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as { port: number }).port}`;
}
