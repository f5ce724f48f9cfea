import { z } from "zod";
import { decodePath, isWithin, joinPath, nameOf, parentOf } from "../../src/conventions/paths.ts";
import { urlOf } from "../../src/conventions/url.ts";
import type { Svn } from "./svn.ts";
import { ifMissing, SvnLimitError } from "./svn-error.ts";
import { child, streamXml, type XmlElement } from "./xml.ts";

const lockSchema = z.object({
  /** From the repository's root. */
  path: z.string(),
  owner: z.string(),
  comment: z.string().default(""),
  created: z.iso.datetime(),
});
export type Lock = z.infer<typeof lockSchema>;

export interface Listed {
  path: string;
  folder: boolean;
  /** The current lock, whichever revision is listed. */
  lock: Lock | undefined;
}

export interface Listing {
  svn: Svn;
  root: string;
  revision: number;
  /** Each run of `svn` is cut short at this much output. */
  maxBytes?: number;
}

/** Each folder costs a connection. Past this many, it is quicker to have the server search the folder above them all. */
const FEW_FOLDERS = 6;
/** One run lists its folders in turn, which suits a near server, and runs side by side suit a distant one. */
const FOLDERS_PER_RUN = 3;
/** Keeps a command line short. With more names, the search is for everything. */
const MAX_NAMES = 500;

/** Those of the paths that exist, and that the bot's account may read. */
export async function listPaths(listing: Listing, paths: ReadonlySet<string>): Promise<Listed[]> {
  const folders = [...new Set(paths.values().map(parentOf))];
  const wanted = (path: string): boolean => paths.has(path);
  if (folders.length <= FEW_FOLDERS) {
    const runs = Map.groupBy(folders, (_, index) => Math.floor(index / FOLDERS_PER_RUN)).values();
    return (await Promise.all(runs.map((some) => list(listing, some, ["--depth=immediates"], wanted)))).flat();
  }
  const patterns = new Set(paths.values().map((path) => `--search=${nameOf(path).replace(/[*[\]\\]/g, "?")}`));
  const options = ["--depth=infinity", ...(patterns.size <= MAX_NAMES ? patterns : [])];
  return list(listing, [folders.reduce(holderOfBoth)], options, wanted);
}

async function list(
  { svn, root, revision, maxBytes }: Listing,
  folders: string[],
  options: string[],
  wanted: (path: string) => boolean,
): Promise<Listed[]> {
  const found: Listed[] = [];
  const operands = folders.map((folder) => `${urlOf(root, folder)}@${revision}`);
  await streamXml(svn, { args: ["list", ...options], operands, maxBytes }, "list", ({ attributes, children }) => {
    const folder = decodePath(attributes.path ?? "").slice(decodePath(root).length);
    for (const entry of children) {
      const path = joinPath(folder, child(entry, "name")?.text ?? "");
      if (wanted(path)) found.push({ path, folder: entry.attributes.kind === "dir", lock: lockOf(path, entry) });
    }
  })
    // A folder that a change itself brings is not there yet, and svn goes on to the others.
    .catch((error: unknown) => error instanceof SvnLimitError || ifMissing(error));
  return found;
}

function lockOf(path: string, entry: XmlElement): Lock | undefined {
  const fields = child(entry, "lock")?.children.map(({ name, text }) => [name, text]);
  return fields && lockSchema.parse({ ...Object.fromEntries(fields), path });
}

function holderOfBoth(one: string, other: string): string {
  return isWithin(other, one) ? one : holderOfBoth(parentOf(one), other);
}

/** What a change alters that exists already. Removing a folder touches everything in it. */
export interface Touched {
  edited: ReadonlySet<string>;
  removed: ReadonlySet<string>;
}

/** Subversion gives locks only with a listing, so a search that must be quick stops early. */
export interface SearchLimit {
  removedFolders: number;
  bytes: number;
}

/** Some 3,000 files. Listing the whole of a large branch would take longer than its preview. */
export const PREVIEW_SEARCH: SearchLimit = { removedFolders: 20, bytes: 512 * 1024 };

/** The current locks on the touched files. */
export async function readLocks(
  { svn, root }: Pick<Listing, "svn" | "root">,
  { edited, removed }: Touched,
  revision: number,
  searchLimit?: SearchLimit,
): Promise<Lock[]> {
  const listing = { svn, root, revision, maxBytes: searchLimit?.bytes };
  const touched = await listPaths(listing, new Set([...edited, ...removed]));
  const folders = touched
    .filter(({ path, folder }) => folder && removed.has(path))
    .slice(0, searchLimit?.removedFolders);
  const inside = await Promise.all(folders.map(({ path }) => list(listing, [path], ["--depth=infinity"], () => true)));
  return [
    ...new Map([...touched, ...inside.flat()].flatMap(({ path, lock }) => (lock ? [[path, lock]] : []))).values(),
  ];
}
