import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { glob, lstat, readdir, readFile, realpath } from "node:fs/promises";
import { join } from "node:path";
import { type Artifact, isArtifactPath } from "../src/changes/artifacts.ts";
import { count } from "../src/document/wording.ts";
import { describeBytes, limits } from "../src/limits.ts";

interface Found {
  digest: string;
  size: number;
}

/**
 * Snapshots the files that match `--keep`. The returned function reads those that were since added, changed or deleted.
 */
export async function watchArtifacts(
  directory: string,
  globs: string[],
): Promise<() => Promise<{ offer: Artifact[] }>> {
  const before = await findFiles(directory, globs);
  return async (): Promise<{ offer: Artifact[] }> => {
    const after = await findFiles(directory, globs);
    const paths = [...new Set([...before.keys(), ...after.keys()])].sort();
    const changed = paths.filter((path) => before.get(path)?.digest !== after.get(path)?.digest);
    const bytes = changed.reduce((sum, path) => sum + (after.get(path)?.size ?? 0), 0);
    if (changed.length > limits.artifactsPerRun || bytes > limits.artifactBytes) {
      const limit = `${count(limits.artifactsPerRun, "file")} and ${describeBytes(limits.artifactBytes)}`;
      throw new Error(
        `it changed ${count(changed.length, "file")} of ${describeBytes(bytes)}, and the limit is ${limit}.`,
      );
    }
    const offer: Artifact[] = [];
    for (const path of changed) {
      if (after.has(path)) offer.push({ path, base64: await readFile(join(directory, path), "base64") });
      else if (!(await lstat(join(directory, path)).catch(() => undefined))) offer.push({ path });
    }
    return { offer };
  };
}

/** Plain files only, and none that is reached through a link, which could lead out of the working copy. */
async function findFiles(directory: string, globs: string[]): Promise<Map<string, Found>> {
  const found = new Map<string, Found>();
  if (globs.length === 0) return found;
  const top = await realpath(directory);
  // A folder stands for all that it holds, even the names with a leading dot, which a glob passes over.
  const paths = new Set(await Array.fromAsync(glob(globs, { cwd: top })));
  for (const path of paths) {
    const file = join(top, path);
    const stats = path === "." || isArtifactPath(path) ? await lstat(file).catch(() => undefined) : undefined;
    if (!stats || stats.isSymbolicLink() || (await realpath(file)) !== file) continue;
    if (stats.isFile()) found.set(path, { digest: await digestOf(file), size: stats.size });
    else if (stats.isDirectory()) for (const name of await readdir(file)) paths.add(join(path, name));
  }
  return found;
}

async function digestOf(file: string): Promise<string> {
  const digest = createHash("sha256");
  for await (const chunk of createReadStream(file)) digest.update(chunk);
  return digest.digest("hex");
}
