import { chmod, rm } from "node:fs/promises";
import { build } from "esbuild";
import { buildWorker } from "./build-worker.ts";

const forNode = { bundle: true, format: "esm", platform: "node", packages: "external", logLevel: "warning" } as const;

await rm("dist", { recursive: true, force: true });
await Promise.all([
  buildWorker(),
  build({
    ...forNode,
    entryPoints: { main: "cli/main.ts", "spawn-server": "runner/svn/spawn-server.ts" },
    outdir: "dist",
    target: "node24",
    splitting: true,
  }),
  build({ ...forNode, entryPoints: { "fcm-bot": "cli/launch.ts" }, outdir: "dist", target: "node20" }),
]);
await chmod("dist/fcm-bot.js", 0o755);
