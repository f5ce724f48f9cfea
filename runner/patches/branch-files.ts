import pLimit from "p-limit";
import type { Location } from "../../src/conventions/location.ts";
import { joinPath, nameOf } from "../../src/conventions/paths.ts";
import { limits } from "../../src/limits.ts";
import type { Repository } from "../repositories/repository.ts";
import type { Properties } from "../svn/read-properties.ts";
import { child, readXml } from "../svn/xml.ts";

export interface Entry {
  kind: "file" | "dir";
  lastChanged: number;
}

/** The folder that holds a path in the branch. The branch's own is "". */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

export function withFoldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g).map(({ index }) => path.slice(0, index)), path];
}

/** A branch as it is stored at one revision, read when asked and then remembered. It never follows a link. */
export class BranchFiles {
  readonly #repository: Repository;
  readonly #top: Location;
  readonly #limit = pLimit(8);
  readonly #listings = new Map<string, Promise<Map<string, Entry>>>();
  readonly #contents = new Map<string, Promise<string>>();

  constructor(repository: Repository, top: Location) {
    this.#repository = repository;
    this.#top = top;
  }

  locate(path: string): Location {
    return { ...this.#top, path: joinPath(this.#top.path, path) };
  }

  async entry(path: string): Promise<Entry | undefined> {
    if (path === "") return { kind: "dir", lastChanged: this.#top.revision };
    return (await this.list(folderOf(path))).get(nameOf(path));
  }

  /** Empty, if it is not a folder. */
  list(folder: string): Promise<Map<string, Entry>> {
    return remember(this.#listings, folder, async () => {
      if ((await this.entry(folder))?.kind !== "dir") return new Map();
      const call = { args: ["list"], operands: [this.#repository.pinnedUrl(this.locate(folder))] };
      const entries = await this.#limit(() => readXml(this.#repository.svn, call, "entry"));
      return new Map(
        entries.map((entry): [string, Entry] => [
          child(entry, "name")?.text ?? "",
          {
            kind: entry.attributes.kind === "dir" ? "dir" : "file",
            lastChanged: Number(child(entry, "commit")?.attributes.revision),
          },
        ]),
      );
    });
  }

  /** Bytes, one per character. */
  contents(path: string): Promise<string> {
    return remember(this.#contents, path, async () =>
      (await this.#limit(() => this.#repository.contents(this.locate(path), limits.outcomeBytes))).toString("latin1"),
    );
  }

  properties(path: string): Promise<Properties> {
    return this.#limit(() => this.#repository.properties(this.locate(path)));
  }
}

function remember<Value>(known: Map<string, Value>, key: string, find: () => Value): Value {
  const value = known.get(key) ?? find();
  known.set(key, value);
  return value;
}
