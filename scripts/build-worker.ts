import { basename } from "node:path";
import { build, type Plugin, type PluginBuild } from "esbuild";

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
    plugins: [embedConsole()],
    logLevel: "warning",
  });
}

/** Gives the worker the console's script and styles as the module that `workers/console/assets.d.ts` declares. */
function embedConsole(): Plugin {
  return {
    name: "console",
    setup({ onResolve, onLoad }: PluginBuild): void {
      onResolve({ filter: /^console:assets$/ }, ({ path }) => ({ path, namespace: "console" }));
      onLoad({ filter: /./, namespace: "console" }, async () => {
        const { outputFiles } = await build({
          entryPoints: ["console/main.tsx", "console/main.css"],
          entryNames: "[name]-[hash]",
          outdir: "assets",
          write: false,
          bundle: true,
          minify: true,
          format: "esm",
          target: "es2024",
          logLevel: "warning",
        });
        const [script, styles] = [".js", ".css"].map((extension) => {
          const file = outputFiles.find(({ path }) => path.endsWith(extension));
          if (!file) throw new Error(`The console's build made no ${extension} file.`);
          return { path: `/assets/${basename(file.path)}`, text: file.text };
        });
        return { loader: "json", contents: JSON.stringify({ script, styles }) };
      });
    },
  };
}
