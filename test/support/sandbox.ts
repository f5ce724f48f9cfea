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

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as { port: number };
      server.close(() => resolve(port));
    });
  });
}

/** Polls until `look` gives something truthy, and returns that. */
export async function until<T>(what: string, look: () => T | Promise<T>, seconds = 60): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(20)) {
    const found = await look();
    if (found) return found;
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
