import { randomInt } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** A scratch folder, and the things to stop before it is removed. Pass `close` to `afterAll`. */
export function createSandbox() {
  const directory = mkdtempSync(join(tmpdir(), "fcm-bot-test-"));
  // A cleanup that fails does not keep the others from running.
  const cleanups = new AsyncDisposableStack();
  cleanups.defer(() => rmSync(directory, { recursive: true, force: true, maxRetries: 5 }));
  return {
    directory,
    folder: (name: string) => mkdtempSync(join(directory, `${name}-`)),
    defer: (cleanup: () => unknown) => cleanups.defer(async () => void (await cleanup())),
    close: () => cleanups.disposeAsync(),
  };
}
export type Sandbox = ReturnType<typeof createSandbox>;

const portsGiven = new Set<number>();

/** Below the ports that the system hands to connections, one of which could take it before its server listens. */
export async function freePort(): Promise<number> {
  const port = randomInt(11_000, 32_000);
  if (portsGiven.has(port)) return freePort();
  portsGiven.add(port);
  const isFree = await new Promise((resolve) => {
    const server = createServer().on("error", () => resolve(false));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });
  return isFree ? port : freePort();
}

/** Polls until `look` gives something truthy, and returns that. A look can cost a whole job, so it backs off. */
export async function until<T>(what: string, look: () => T | Promise<T>, seconds = 60): Promise<NonNullable<T>> {
  const startedAt = Date.now();
  for (let waited = 0; waited < seconds * 1000; waited = Date.now() - startedAt) {
    const found = await look();
    if (found) return found;
    await sleep(Math.min(20 + waited / 8, 400));
  }
  throw new Error(`Gave up waiting for ${what}.`);
}

export function untilListening(port: number) {
  return until(
    `port ${port}`,
    () =>
      new Promise((resolve) => {
        const socket = connect(port, "127.0.0.1", () => resolve(socket.end()));
        socket.on("error", () => resolve(false));
      }),
  );
}
