import type { Span } from "./byte-file.ts";

/** Only `svn:mergeinfo` keeps its value. For the others it is enough that they are set. */
type Properties = ReadonlyMap<string, string>;

export interface File {
  kind: "file";
  text: Span;
  properties: Properties;
}

export interface Folder {
  kind: "folder";
  entries: Map<string, Entry>;
  properties: Properties;
}

export type Entry = File | Folder;

export const MERGEINFO = "svn:mergeinfo";

const NO_PROPERTIES: Properties = new Map();

export function emptyEntry(folder: boolean): Entry {
  return folder ? emptyFolder() : { kind: "file", text: { offset: 0, length: 0 }, properties: NO_PROPERTIES };
}

export function emptyFolder(): Folder {
  return { kind: "folder", entries: new Map(), properties: NO_PROPERTIES };
}

export function entryAt(top: Folder, path: readonly string[]): Entry | undefined {
  return path.reduce<Entry | undefined>((at, name) => (at?.kind === "folder" ? at.entries.get(name) : undefined), top);
}

export function withProperties(entry: Entry, changes: readonly [string, string | undefined][]): Entry {
  if (changes.length === 0) return entry;
  const properties = new Map(entry.properties);
  for (const [name, value] of changes) {
    if (value === undefined) properties.delete(name);
    else properties.set(name, name === MERGEINFO ? value : "");
  }
  return { ...entry, properties };
}

/** The next version of a tree. It copies each folder that it changes, once, and shares the rest. */
export class TreeDraft {
  top: Folder;
  readonly #own = new Set<Folder>();

  constructor(top: Folder) {
    this.top = top;
  }

  /** With no entry, it deletes. */
  put(path: readonly string[], entry: Entry | undefined): void {
    const name = path.at(-1);
    if (name === undefined) {
      this.top = entry?.kind === "folder" ? entry : emptyFolder();
      return;
    }
    this.top = this.#owned(this.top);
    let folder = this.top;
    for (const each of path.slice(0, -1)) {
      const inner = this.#owned(folder.entries.get(each));
      folder.entries.set(each, inner);
      folder = inner;
    }
    if (entry) folder.entries.set(name, entry);
    else folder.entries.delete(name);
  }

  #owned(entry: Entry | undefined): Folder {
    if (entry?.kind !== "folder") throw new Error("The dump changes what is in a folder that it never made.");
    if (this.#own.has(entry)) return entry;
    const copy = { ...entry, entries: new Map(entry.entries) };
    this.#own.add(copy);
    return copy;
  }
}
