import { inside, type Location, nameOf } from "../../src/conventions/paths.ts";
import { limits } from "../../src/limits.ts";
import type { FolderEntry, Repository } from "../repositories/repository.ts";
import type { Properties } from "../svn/read-tree.ts";

/** The folder that holds a path in the branch. The branch's own is "". */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

export function withFoldersAbove(path: string): string[] {
  return [...path.matchAll(/\//g).map(({ index }) => path.slice(0, index)), path];
}

/** A branch as it is stored at one revision. It never follows a link. */
export class BranchFiles {
  readonly #repository: Repository;
  readonly #top: Location;

  constructor(repository: Repository, top: Location) {
    this.#repository = repository;
    this.#top = top;
  }

  locate(path: string): Location {
    return inside(this.#top, path);
  }

  async entry(path: string): Promise<FolderEntry | undefined> {
    if (path === "") return { kind: "dir", lastChanged: this.#top.revision };
    return (await this.list(folderOf(path))).get(nameOf(path));
  }

  /** Empty, if it is not a folder. */
  async list(folder: string): Promise<ReadonlyMap<string, FolderEntry>> {
    return (await this.entry(folder))?.kind === "dir" ? this.#repository.entries(this.locate(folder)) : new Map();
  }

  /** Bytes, one per character. */
  async contents(path: string): Promise<string> {
    return (await this.#repository.contents(this.locate(path), limits.outcomeBytes)).toString("latin1");
  }

  properties(path: string): Promise<Properties> {
    return this.#repository.properties(this.locate(path));
  }
}
