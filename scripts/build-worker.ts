import { build } from "esbuild";

/** Bundles the one file that both Cloudflare and `fcm-bot serve` run. */
export async function buildWorker(): Promise<void> {
  await build({
    entryPoints: ["workers/worker.ts"],
    outfile: "dist/worker.js",
    bundle: true,
    format: "esm",
    target: "es2024",
    conditions: ["workerd", "worker", "browser"],
    external: ["cloudflare:*"],
    logLevel: "warning",
  });
}
