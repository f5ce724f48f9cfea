import type { FileChange } from "../../src/changes/change.ts";
import type { Operation } from "../../src/changes/edit.ts";
import { byPath } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import { doesNotApply } from "../../src/patches/patch.ts";
import type { Properties } from "../svn/read-tree.ts";
import { type BranchFiles, folderOf, withFoldersAbove } from "./branch-files.ts";

export interface DraftNode {
  kind: "file" | "dir";
  /** The path in the branch whose history it continues. A new file has none. */
  origin?: string;
  /** These two are the origin's until they are set. */
  contents?: string;
  properties?: Properties;
}

export interface Commit {
  operations: Operation[];
  /** The paths that the commit's log entry will list, and all that a replaced folder held. */
  changes: FileChange[];
}

/** A branch with some changes laid over it, in memory. */
export class DraftTree {
  readonly base: BranchFiles;
  readonly #changed = new Map<string, DraftNode | undefined>();
  readonly #written = new Map<string, Set<string>>();

  constructor(base: BranchFiles) {
    this.base = base;
  }

  async get(path: string): Promise<DraftNode | undefined> {
    if (this.#changed.has(path)) return this.#changed.get(path);
    const entry = this.#isCutOff(path) ? undefined : await this.base.entry(path);
    return entry && { kind: entry.kind, origin: path };
  }

  async contentsOf({ contents, origin, kind }: DraftNode): Promise<string> {
    return contents ?? (origin === undefined || kind === "dir" ? "" : this.base.contents(origin));
  }

  async propertiesOf({ properties, origin }: DraftNode): Promise<Properties> {
    return properties ?? (origin === undefined ? new Map() : this.base.properties(origin));
  }

  /** The paths of what a folder holds now. */
  async list(folder: string): Promise<string[]> {
    const stored = [...(await this.base.list(folder)).keys()].map((name) => (folder ? `${folder}/${name}` : name));
    const paths = [...new Set([...stored, ...(this.#written.get(folder) ?? [])])];
    const nodes = await Promise.all(paths.map((path) => this.get(path)));
    return paths.filter((_, index) => nodes[index]);
  }

  /** Makes the folders above it too. */
  async set(path: string, node: DraftNode): Promise<void> {
    if (path !== "") {
      const folder = folderOf(path);
      const parent = await this.get(folder);
      if (parent?.kind === "file")
        throw doesNotApply(line`${code(folder)} is a file or a link, and cannot hold ${code(path)}`);
      if (!parent) await this.set(folder, { kind: "dir" });
      this.#written.set(folder, (this.#written.get(folder) ?? new Set<string>()).add(path));
    }
    this.#changed.set(path, node);
  }

  remove(path: string): void {
    this.#changed.set(path, undefined);
    for (const inside of this.#written.get(path) ?? []) this.remove(inside);
  }

  /** The commit that turns the branch into this tree. */
  async commit(): Promise<Commit> {
    const commit: Commit = { operations: [], changes: [] };
    for (const path of [...this.#changed.keys()].sort()) {
      const node = this.#changed.get(path);
      const wasStored = (await this.base.entry(path)) !== undefined;
      const existed = wasStored && !this.#isCutOff(path);
      const stays = existed && node?.origin === path;
      const operations = node ? await this.#operationsFor(path, node, stays) : [];
      if (existed && !stays) operations.unshift({ do: "delete", path: this.base.locate(path).path });
      if (operations.length === 0) continue;
      commit.operations.push(...operations);
      const action = stays ? "modified" : !node ? "deleted" : wasStored ? "replaced" : "added";
      commit.changes.push({ path: path || ".", action });
      if (action === "replaced" && existed) commit.changes.push(...(await this.#lostFrom(path)));
    }
    commit.changes.sort(byPath);
    return commit;
  }

  /** What a folder held in the branch, at any depth, and holds no more. */
  async #lostFrom(folder: string): Promise<FileChange[]> {
    const lost: FileChange[] = [];
    for (const name of (await this.base.list(folder)).keys()) {
      const path = `${folder}/${name}`;
      if (!(await this.get(path))) lost.push({ path, action: "deleted" });
      lost.push(...(await this.#lostFrom(path)));
    }
    return lost;
  }

  async #operationsFor(inBranch: string, node: DraftNode, stays: boolean): Promise<Operation[]> {
    const { path } = this.base.locate(inBranch);
    const { kind, origin, contents, properties } = node;
    const operations: Operation[] = [];
    if (origin !== undefined && !stays) operations.push({ do: "copy", path, from: this.base.locate(origin) });
    if (kind === "dir") {
      if (origin === undefined) operations.push({ do: "mkdir", path });
    } else if (origin === undefined || (contents !== undefined && contents !== (await this.base.contents(origin)))) {
      operations.push({ do: "put", path, base64: btoa(contents ?? "") });
    }
    if (!properties) return operations;
    const stored = await this.propertiesOf({ kind, origin });
    for (const name of new Set([...stored.keys(), ...properties.keys()])) {
      const value = properties.get(name);
      if (value === stored.get(name)) continue;
      operations.push(value === undefined ? { do: "propdel", path, name } : { do: "propset", path, name, value });
    }
    return operations;
  }

  /** Whether a folder above it has been deleted or replaced, so that nothing stored there counts. */
  #isCutOff(path: string): boolean {
    return withFoldersAbove(path)
      .slice(0, -1)
      .some((folder) => this.#changed.has(folder) && this.#changed.get(folder)?.origin !== folder);
  }
}
