import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** A TCP proxy to a local port that holds everything back for a time, each way. */
export async function startDelayProxy(target: number, ms: number): Promise<Disposable & { port: number }> {
  function relay(from: Socket, to: Socket): void {
    from.setNoDelay();
    // Timers of one length fire in the order in which they were set.
    from.on("data", (chunk) => setTimeout(() => to.write(chunk), ms));
    from.on("end", () => setTimeout(() => to.end(), ms));
    from.on("error", () => to.destroy());
  }
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const upstream = connect({ port: target, host: "127.0.0.1", allowHalfOpen: true });
    relay(client, upstream);
    relay(upstream, client);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { port: (server.address() as AddressInfo).port, [Symbol.dispose]: (): void => void server.close() };
}
