import { EventEmitter } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

export interface Passed {
  method: string;
  path: string;
  body: string;
}

export interface CountingProxy extends Disposable {
  url: string;
  /** Each request, from when it arrives. */
  requests: Passed[];
  /** Tells of each request that has been answered with success. */
  events: EventEmitter<{ answered: [Passed] }>;
}

/** An HTTP proxy to a local server that notes what passes. */
export async function startCountingProxy(target: string): Promise<CountingProxy> {
  const requests: Passed[] = [];
  const events: CountingProxy["events"] = new EventEmitter();
  const server = createServer(async (incoming, outgoing) => {
    const { method = "GET", url: path = "/", headers } = incoming;
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const passed = { method, path, body: body.toString() };
    requests.push(passed);
    const upstream = request(target + path, { method, headers }, (answer) => {
      const { statusCode = 502 } = answer;
      answer.pipe(outgoing.writeHead(statusCode, answer.headers));
      if (statusCode < 300) events.emit("answered", passed);
    });
    upstream.on("error", () => outgoing.destroy()).end(body);
    outgoing.on("close", () => outgoing.writableEnded || upstream.destroy());
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, requests, events, [Symbol.dispose]: (): void => server.close().closeAllConnections() };
}
