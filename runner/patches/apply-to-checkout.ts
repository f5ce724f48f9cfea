import { lstat, rm, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Operation } from "../../src/changes/edit.ts";
import { relativeTo } from "../../src/conventions/paths.ts";
import type { Repository } from "../repositories/repository.ts";
import { Checkout, local } from "../svn/checkout.ts";

/** Makes a patch's operations in a clean working copy of its branch. It only reads the repository. */
export async function applyToCheckout(
  repository: Repository,
  copy: { directory: string; path: string },
  operations: readonly Operation[],
): Promise<void> {
  const { svn } = repository;
  const checkout = new Checkout(svn, copy.directory);
  const links = new Set(
    operations.flatMap((each) => (each.do === "propset" && each.name === "svn:special" ? each.path : [])),
  );
  for (const operation of operations) {
    const path = relativeTo(operation.path, copy.path) || ".";
    const target = local(path);
    switch (operation.do) {
      case "delete":
      case "mkdir":
        await checkout.run([operation.do], [target]);
        break;
      case "copy": {
        await checkout.run(["copy", "--ignore-externals"], [repository.pinnedUrl(operation.from), target]);
        // A copy into a working copy writes down the mergeinfo that its source inherits, and a commit by URL does not.
        const own = (await repository.properties(operation.from)).has("svn:mergeinfo");
        if (!own) await checkout.run(["propdel"], ["svn:mergeinfo", target]);
        break;
      }
      case "put": {
        const file = join(copy.directory, path);
        const [contents, isNewLink] = [Buffer.from(operation.base64, "base64"), links.has(operation.path)];
        if (!(await lstat(file).catch(() => undefined))) {
          // It is added while empty, as `svn add` gives a binary file a type even with --no-auto-props.
          await put(file, isNewLink ? contents : Buffer.alloc(0), isNewLink);
          await checkout.run(["add", "--no-auto-props", "--no-ignore"], [target]);
        }
        await put(file, contents, isNewLink);
        break;
      }
      case "propset":
        await svn.withFiles(async (write) =>
          checkout.run(["propset", "--force", `--file=${await write(operation.value)}`], [operation.name, target]),
        );
        break;
      case "propdel":
        await checkout.run(["propdel"], [operation.name, target]);
    }
  }
}

/** Whatever is there is removed first, so that no link is written through. */
async function put(file: string, contents: Buffer, isNewLink: boolean): Promise<void> {
  const before = await lstat(file).catch(() => undefined);
  await rm(file, { force: true });
  if (isNewLink || before?.isSymbolicLink()) await symlink(contents.subarray("link ".length), file);
  else await writeFile(file, contents, { mode: before?.mode });
}
