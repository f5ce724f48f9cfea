#!/usr/bin/env node
// Miniflare crashes on import under Node 20, so this file imports nothing of the program until it has a newer Node.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const NEEDED_MAJOR = 24;
const main = new URL("main.js", import.meta.url);

function bundledNode(): string | undefined {
  try {
    const path = join(dirname(createRequire(import.meta.url).resolve("node/package.json")), "bin", "node");
    return existsSync(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

function relaunch(node: string): void {
  // The IPC channel closes however this process dies, which tells the child to go too.
  const child = spawn(node, [fileURLToPath(main), ...process.argv.slice(2)], { stdio: [0, 1, 2, "ipc"] });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => process.exit(code ?? 128 + (signal ? constants.signals[signal] : 0)));
}

if (Number.parseInt(process.versions.node, 10) >= NEEDED_MAJOR) {
  await import(main.href);
} else {
  const node = bundledNode();
  if (node === undefined) {
    console.error(
      `fcm-bot needs Node ${NEEDED_MAJOR}. Install it, or run "npm rebuild node" to fetch the bundled one.`,
    );
    process.exit(1);
  }
  relaunch(node);
}
