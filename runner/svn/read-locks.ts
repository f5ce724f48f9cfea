import { z } from "zod";
import { joinPath, nameOf } from "../../src/conventions/paths.ts";
import { urlOf } from "../../src/conventions/url.ts";
import { readInfo } from "./read-info.ts";
import type { Svn } from "./svn.ts";
import { child, streamXml } from "./xml.ts";

const lockSchema = z.object({
  /** From the repository's root. */
  path: z.string(),
  owner: z.string(),
  comment: z.string().default(""),
  created: z.iso.datetime(),
});
export type Lock = z.infer<typeof lockSchema>;

/** Today's locks on a file, or on the files below a folder, as it was at a revision. */
export async function readLocks(svn: Svn, root: string, path: string, revision: number): Promise<Lock[]> {
  const locks: Lock[] = [];
  const url = `${urlOf(root, path)}@${revision}`;
  await streamXml(svn, { args: ["list", "--depth=infinity"], operands: [url] }, "entry", (entry) => {
    const lock = child(entry, "lock");
    if (!lock) return;
    const fields = Object.fromEntries(lock.children.map(({ name, text }) => [name, text]));
    locks.push(lockSchema.parse({ ...fields, path: joinPath(path, child(entry, "name")?.text ?? "") }));
  });
  // A file is listed under its own name, just as a file of that name inside a folder is.
  const [only] = locks;
  const mayBeFile = only?.path === joinPath(path, nameOf(path));
  return mayBeFile && (await readInfo(svn, url)).kind === "file" ? [{ ...only, path }] : locks;
}
