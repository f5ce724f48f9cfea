import { foldersAbove, isWithin, joinPath, type Location, relativeTo } from "../../src/conventions/paths.ts";

/** Writes a history in the format that `svnadmin load` reads, which is the quick way to give it authors and dates. */
export class DumpWriter {
  #text = "SVN-fs-dump-format-version: 2\n\n";
  #revision = 0;
  /** The revision in which each path was added. */
  readonly #added = new Map<string, number>();
  readonly #copies = new Map<string, Location>();

  /** Starts the next revision, and gives its number. */
  commit(author: string, time: number, message: string): number {
    const date = new Date(time).toISOString().replace("Z", "000Z");
    const properties = encodeProperties({ "svn:author": author, "svn:date": date, "svn:log": message });
    this.#record({ "Revision-number": ++this.#revision }, properties);
    return this.#revision;
  }

  /** Adds a folder, and any that are missing above it. */
  mkdir(path: string): void {
    for (const folder of [...foldersAbove(path), path].filter((each) => !this.#exists(each))) this.#add(folder, "dir");
  }

  put(path: string, contents: string): void {
    this.#makeParent(path);
    if (this.#exists(path)) this.#record(node(path, "change"), undefined, contents);
    else this.#add(path, "file", contents);
  }

  /** Copies a folder. */
  copy(from: Location, path: string): void {
    this.#makeParent(path);
    this.#added.set(path, this.#revision);
    this.#copies.set(path, from);
    const origin = { "Node-copyfrom-rev": from.revision, "Node-copyfrom-path": from.path.slice(1) };
    this.#record({ ...node(path, "add"), "Node-kind": "dir", ...origin });
  }

  /** Replaces all of a path's properties. */
  setProperties(path: string, properties: Record<string, string>): void {
    this.#record(node(path, "change"), encodeProperties(properties));
  }

  /** Removes a path, which may not be used again. */
  delete(path: string): void {
    this.#record(node(path, "delete"));
  }

  /** What was written since the last call. */
  take(): string {
    const text = this.#text;
    this.#text = "";
    return text;
  }

  #exists(path: string, revision = this.#revision): boolean {
    if ((this.#added.get(path) ?? Number.POSITIVE_INFINITY) <= revision) return true;
    return foldersAbove(path).some((folder) => {
      const from = this.#copies.get(folder);
      return (
        from && isWithin(path, folder) && this.#exists(joinPath(from.path, relativeTo(path, folder)), from.revision)
      );
    });
  }

  #makeParent(path: string): void {
    const parent = foldersAbove(path).at(-1);
    if (parent !== undefined && !this.#exists(parent)) this.mkdir(parent);
  }

  #add(path: string, kind: "file" | "dir", contents?: string): void {
    this.#added.set(path, this.#revision);
    this.#record({ ...node(path, "add"), "Node-kind": kind }, undefined, contents);
  }

  #record(headers: Record<string, string | number>, properties?: string, contents?: string): void {
    const body = (properties ?? "") + (contents ?? "");
    const all = {
      ...headers,
      ...(properties !== undefined && { "Prop-content-length": Buffer.byteLength(properties) }),
      ...(contents !== undefined && { "Text-content-length": Buffer.byteLength(contents) }),
      ...(body !== "" && { "Content-length": Buffer.byteLength(body) }),
    };
    this.#text += `${Object.entries(all)
      .map(([name, value]) => `${name}: ${value}\n`)
      .join("")}\n${body}\n`;
  }
}

function node(path: string, action: "add" | "change" | "delete"): Record<string, string> {
  return { "Node-path": path.slice(1), "Node-action": action };
}

function encodeProperties(properties: Record<string, string>): string {
  const sized = (tag: string, text: string): string => `${tag} ${Buffer.byteLength(text)}\n${text}\n`;
  return `${Object.entries(properties)
    .map(([name, value]) => sized("K", name) + sized("V", value))
    .join("")}PROPS-END\n`;
}
