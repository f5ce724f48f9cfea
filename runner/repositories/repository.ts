import type { FileChange } from "../../src/changes/change.ts";
import type { Location } from "../../src/conventions/location.ts";
import { urlOf } from "../../src/conventions/url.ts";
import { BranchLogs } from "../../src/unmerged/branch-log.ts";
import { type Info, readInfo } from "../svn/read-info.ts";
import { type Properties, readProperties } from "../svn/read-properties.ts";
import type { Svn } from "../svn/svn.ts";
import { ifMissing } from "../svn/svn-error.ts";
import { HistoryIndex, type IndexSettings } from "./history-index.ts";
import { PinnedCache } from "./pinned-cache.ts";
import { WorkingCopies } from "./working-copies.ts";

export interface Summary {
  /** Sorted, and relative to the two sides. */
  changes: FileChange[];
  folders: string[];
}

export interface RepositorySettings extends IndexSettings {
  uuid: string;
  workingCopyDir: string;
}

/** One Subversion repository, with the runner's caches of it. */
export class Repository {
  readonly root: string;
  readonly svn: Svn;
  readonly ownAccounts: readonly string[];
  readonly index: HistoryIndex;
  readonly workingCopies: WorkingCopies;
  readonly branchLogs = new BranchLogs();
  readonly summaries: PinnedCache<Summary>;
  readonly revisionLists: PinnedCache<number[]>;
  readonly #properties: PinnedCache<Properties>;
  #uuid: string;

  constructor(settings: RepositorySettings) {
    this.root = settings.root;
    this.svn = settings.svn;
    this.ownAccounts = settings.ownAccounts;
    this.#uuid = settings.uuid;
    this.index = new HistoryIndex(settings);
    this.workingCopies = new WorkingCopies(this, settings.workingCopyDir, settings.log);
    this.summaries = new PinnedCache(this.index, ({ changes }) => 100 * changes.length);
    this.revisionLists = new PinnedCache(this.index, ({ length }) => 8 * length);
    this.#properties = new PinnedCache(this.index, (all) => all.values().reduce((sum, { length }) => sum + length, 0));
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
  contents(location: Location, maxBytes?: number): Promise<Buffer> {
    const operands = [this.pinnedUrl(location)];
    return this.svn.bytes({ args: ["cat", "--ignore-keywords"], operands, ...(maxBytes && { maxBytes }) });
  }

  properties(location: Location): Promise<Properties> {
    const url = this.pinnedUrl(location);
    return this.#properties.get(
      url,
      async () => (await readProperties(this.svn, { operands: [url] })).values().next().value ?? new Map(),
    );
  }

  /** Catches up with what no cheap call reveals: edited log messages, a change to `authz`, and a new UUID. */
  async sweep(): Promise<void> {
    const { uuid } = await readInfo(this.svn, `${this.root}@`);
    await (uuid === this.#uuid ? this.index.fresh() : this.index.rebuild());
    this.#uuid = uuid;
    await this.index.audit();
    await Promise.all([this.index.save(), this.workingCopies.prune()]);
  }
}
