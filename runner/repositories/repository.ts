import { isDeepStrictEqual } from "node:util";
import { LRUCache } from "lru-cache";
import type { Location } from "../../src/conventions/paths.ts";
import { urlOf } from "../../src/conventions/url.ts";
import { decodeForDisplay } from "../../src/decode-text.ts";
import { type Mergeinfo, parseMergeinfo } from "../../src/history/mergeinfo.ts";
import { limits } from "../../src/limits.ts";
import { BranchLogs } from "../../src/merge-status/by-log/branch-log.ts";
import { pathsInDiff, withoutMergeinfo } from "../../src/patches/mergeinfo-noise.ts";
import {
  type Difference,
  type Info,
  type Properties,
  readDifferences,
  readInfo,
  readProperties,
} from "../svn/read-tree.ts";
import type { Svn } from "../svn/svn.ts";
import { ifMissing } from "../svn/svn-error.ts";
import { child, readXml } from "../svn/xml.ts";
import { HistoryIndex, type IndexSettings } from "./history-index.ts";
import { WorkingCopies } from "./working-copies.ts";

export interface FolderEntry {
  kind: "file" | "dir";
  lastChanged: number;
}

interface DiffOptions {
  flags?: string[];
  path?: string;
  maxBytes?: number;
}

export interface RepositorySettings extends IndexSettings {
  uuid: string;
  workingCopyDir: string;
}

/** One Subversion repository, and the way to read it. What is read at a fixed revision is cached. */
export class Repository {
  readonly root: string;
  readonly svn: Svn;
  readonly ownAccounts: readonly string[];
  readonly index: HistoryIndex;
  readonly workingCopies: WorkingCopies;
  readonly branchLogs = new BranchLogs();
  readonly #properties = new PinnedCache<Properties>(this, (all) =>
    all.values().reduce((sum, { length }) => sum + length, 0),
  );
  readonly #contents = new PinnedCache<Buffer>(this, ({ length }) => length);
  readonly #entries = new PinnedCache<ReadonlyMap<string, FolderEntry>>(this, ({ size }) => 100 * size);
  readonly #paths = new PinnedCache<readonly string[]>(this, ({ length }) => 100 * length);
  readonly #differences = new PinnedCache<readonly Difference[]>(this, ({ length }) => 100 * length);
  readonly #revisions = new PinnedCache<readonly number[]>(this, ({ length }) => 8 * length);
  #uuid: string;

  constructor(settings: RepositorySettings) {
    this.root = settings.root;
    this.svn = settings.svn;
    this.ownAccounts = settings.ownAccounts;
    this.#uuid = settings.uuid;
    this.index = new HistoryIndex(settings);
    this.workingCopies = new WorkingCopies(this, settings.workingCopyDir, settings.log);
  }

  url(path: string): string {
    return urlOf(this.root, path);
  }

  /** A URL with a peg revision, which also keeps an `@` in the path from being read as one. */
  pinnedUrl({ path, revision }: Location): string {
    return `${this.url(path)}@${revision}`;
  }

  /** Nothing, if the path does not exist at that revision. */
  info(location: Location): Promise<Info | undefined> {
    return readInfo(this.svn, this.pinnedUrl(location)).catch(ifMissing);
  }

  /** A file's bytes as they are stored, with no keywords expanded. */
  contents(location: Location, maxBytes: number = limits.outputBytes): Promise<Buffer> {
    const url = this.pinnedUrl(location);
    const call = { args: ["cat", "--ignore-keywords"], operands: [url], maxBytes };
    return this.#contents.get(`${maxBytes} ${url}`, () => this.svn.bytes(call));
  }

  properties(location: Location): Promise<Properties> {
    const url = this.pinnedUrl(location);
    return this.#properties.get(
      url,
      async () => (await readProperties(this.svn, { operands: [url] })).values().next().value ?? new Map(),
    );
  }

  /** Whether two places have the same properties, apart from `svn:mergeinfo`. */
  async haveSameProperties(...places: [Location, Location]): Promise<boolean> {
    const [one, other] = await Promise.all(places.map((place) => this.propertiesWithoutMergeinfo(place)));
    return isDeepStrictEqual(one, other);
  }

  async propertiesWithoutMergeinfo(location: Location): Promise<Properties> {
    return new Map([...(await this.properties(location))].filter(([name]) => name !== "svn:mergeinfo"));
  }

  /** Nothing, if the path has no `svn:mergeinfo` of its own. */
  async mergeinfo(location: Location): Promise<Mergeinfo | undefined> {
    const property = (await this.properties(location)).get("svn:mergeinfo");
    return property === undefined ? undefined : parseMergeinfo(property);
  }

  /** What `svn mergeinfo --show-revs` lists, newest first. It includes revisions that were merged only in part. */
  revisions(show: "eligible" | "merged", source: Location, target: Location): Promise<readonly number[]> {
    const call = { args: ["mergeinfo", `--show-revs=${show}`], operands: this.#urls(source, target) };
    return this.#revisions.get([show, ...call.operands].join(" "), async () => {
      const listed = (await this.svn.text(call)).matchAll(/^r(\d+)/gm);
      return Array.from(listed, ([, revision]) => Number(revision)).sort((a, b) => b - a);
    });
  }

  /** What is directly in a folder, by name. */
  entries(folder: Location): Promise<ReadonlyMap<string, FolderEntry>> {
    const url = this.pinnedUrl(folder);
    return this.#entries.get(url, async () => {
      const entries = await readXml(this.svn, { args: ["list"], operands: [url] }, "entry");
      return new Map(
        entries.map((entry): [string, FolderEntry] => [
          child(entry, "name")?.text ?? "",
          {
            kind: entry.attributes.kind === "dir" ? "dir" : "file",
            lastChanged: Number(child(entry, "commit")?.attributes.revision),
          },
        ]),
      );
    });
  }

  /** Every path below a folder, relative to it. A folder's path ends in a slash. */
  tree(folder: Location): Promise<readonly string[]> {
    const url = this.pinnedUrl(folder);
    return this.#paths.get(url, async () => {
      const listing = await this.svn.text({ args: ["list", "--recursive"], operands: [url], maxBytes: Infinity });
      return listing.split("\n").filter((path) => path !== "");
    });
  }

  /** With `noticeAncestry`, an unrelated file of the same name is another file, as it is to `svn merge`. */
  differences(from: Location, to: Location, { noticeAncestry = false } = {}): Promise<readonly Difference[]> {
    const [urls, options] = [this.#urls(from, to), noticeAncestry ? ["--notice-ancestry"] : []];
    return this.#differences.get([...urls, ...options].join(" "), () => readDifferences(this.svn, urls, options));
  }

  /** The paths that differ between two places in properties other than `svn:mergeinfo`. The top folder is "". */
  propertyChanges(from: Location, to: Location): Promise<readonly string[]> {
    return this.#paths.get(this.#urls(from, to).join(" "), async () => {
      const diff = await this.diff(from, to, { flags: ["--properties-only"], maxBytes: limits.outcomeBytes });
      return pathsInDiff(diff).map((path) => (path === "." ? "" : path));
    });
  }

  /** A unified diff with no `svn:mergeinfo` in it, of everything or of one path below the two places. */
  async diff(from: Location, to: Location, { flags = [], path, maxBytes }: DiffOptions = {}): Promise<string> {
    const [older, newer] = this.#urls(from, to);
    const [sides, operands] =
      path === undefined ? [[], [older, newer]] : [[`--old=${older}`, `--new=${newer}`], path ? [path] : []];
    const call = {
      args: ["diff", "--internal-diff", ...flags, ...sides],
      operands,
      maxBytes: maxBytes ?? limits.outputBytes,
    };
    return withoutMergeinfo(decodeForDisplay(await this.svn.bytes(call)));
  }

  /**
   * Picks up changes that `svn log` of new revisions misses: edited log messages, a change to `authz`, and a new UUID.
   */
  async sweep(): Promise<void> {
    const { uuid } = await readInfo(this.svn, `${this.root}@`);
    await (uuid === this.#uuid ? this.index.fresh() : this.index.rebuild());
    this.#uuid = uuid;
    await this.index.audit();
    await Promise.all([this.index.save(), this.workingCopies.prune()]);
  }

  #urls(one: Location, other: Location): [string, string] {
    return [this.pinnedUrl(one), this.pinnedUrl(other)];
  }
}

const MAX_CHARACTERS = 16 * 1024 * 1024;

/** Answers about pinned revisions, which never change. Callers who ask at the same time share one call. */
class PinnedCache<Value extends object> {
  readonly #repository: Repository;
  readonly #answers: LRUCache<string, Value, () => Promise<Value>>;

  constructor(repository: Repository, sizeOf: (value: Value) => number) {
    this.#repository = repository;
    this.#answers = new LRUCache({
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (value: Value): number => 200 + sizeOf(value),
      fetchMethod: (_key, _stale, { context: ask }): Promise<Value> => ask(),
      ignoreFetchAbort: true,
    });
  }

  get(key: string, ask: () => Promise<Value>): Promise<Value> {
    return this.#answers.forceFetch(`${this.#repository.index.generation} ${key}`, { context: ask });
  }
}
