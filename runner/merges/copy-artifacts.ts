import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Artifact } from "../../src/changes/artifacts.ts";
import { CommandError } from "../../src/command-error.ts";
import { foldersAbove } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import { type Checkout, local } from "../svn/checkout.ts";

/** Copies a check's artifacts into a merged working copy. It never writes through a symbolic link. */
export async function copyArtifacts(checkout: Checkout, directory: string, files: readonly Artifact[]): Promise<void> {
  const [added, deleted]: [string[], string[]] = [[], []];
  for (const { path, base64 } of files) {
    const kind = await checkout.kindOf(path);
    const above = await Promise.all(foldersAbove(path).map((folder) => checkout.kindOf(folder.slice(1))));
    if ((kind ?? "file") !== "file" || above.some((each) => (each ?? "folder") !== "folder")) {
      throw new CommandError(
        "usage",
        line`${code(path)} is not a plain file in the merged tree, so a check cannot change it.`,
      );
    }
    if (base64 === undefined) {
      if (kind) deleted.push(path);
      continue;
    }
    await mkdir(dirname(join(directory, path)), { recursive: true });
    await writeFile(join(directory, path), base64, "base64");
    if (!kind) added.push(path);
  }
  await checkout.delete(deleted);
  if (added.length > 0)
    await checkout.run(["add", "--quiet", "--parents", "--no-auto-props", "--no-ignore"], added.map(local));
}
