import { z } from "zod";
import { CommandError } from "../../src/command-error.ts";
import { decodePath, joinPath, parentOf } from "../../src/conventions/paths.ts";
import { urlOf } from "../../src/conventions/url.ts";
import type { Svn } from "./svn.ts";
import { ifMissing } from "./svn-error.ts";
import { child, streamXml, type XmlElement } from "./xml.ts";

const lockSchema = z.object({
  /** From the repository's root. */
  path: z.string(),
  owner: z.string(),
  comment: z.string().default(""),
  created: z.iso.datetime(),
});
export type Lock = z.infer<typeof lockSchema>;

/** What a change alters that exists already. Removing a folder touches everything in it. */
export interface Touched {
  edited: ReadonlySet<string>;
  removed: ReadonlySet<string>;
}

/** Subversion gives locks only with a listing, so a search that must be quick stops early. */
export interface Effort {
  folders: number;
  bytes: number;
}

/** Keeps a command line short. */
const FOLDERS_PER_RUN = 200;

/** Today's locks on the touched files. It lists only their own folders, and the folders that are removed. */
export async function readLocks(
  { svn, root }: { svn: Svn; root: string },
  { edited, removed }: Touched,
  revision: number,
  effort?: Effort,
): Promise<Lock[]> {
  const locks: Lock[] = [];
  async function list(all: string[], depth: string, visit: (path: string, entry: XmlElement) => void): Promise<void> {
    const urls = all.slice(0, effort?.folders).map((folder) => `${urlOf(root, folder)}@${revision}`);
    while (urls.length > 0) {
      const operands = urls.splice(0, FOLDERS_PER_RUN);
      const call = { args: ["list", `--depth=${depth}`], operands, maxBytes: effort?.bytes };
      await streamXml(svn, call, "list", ({ attributes, children }) => {
        const folder = decodePath(attributes.path ?? "").slice(decodePath(root).length);
        for (const entry of children) visit(joinPath(folder, child(entry, "name")?.text ?? ""), entry);
      })
        // A folder that the change itself brings is not there yet, and svn goes on to the others.
        .catch((error: unknown) => (error instanceof CommandError && error.code === "limit") || ifMissing(error));
    }
  }
  function note(path: string, entry: XmlElement): void {
    const fields = child(entry, "lock")?.children.map(({ name, text }) => [name, text]);
    if (fields) locks.push(lockSchema.parse({ ...Object.fromEntries(fields), path }));
  }

  const removedFolders: string[] = [];
  await list([...new Set([...edited, ...removed].map(parentOf))], "immediates", (path, entry) => {
    if (removed.has(path) && entry.attributes.kind === "dir") removedFolders.push(path);
    else if (removed.has(path) || edited.has(path)) note(path, entry);
  });
  await list(removedFolders, "infinity", note);
  return [...new Map(locks.map((lock) => [lock.path, lock])).values()];
}
