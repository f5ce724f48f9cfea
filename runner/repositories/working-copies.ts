import { rm, stat } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { lastChanged } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import { DAY, HOUR } from "../../src/time.ts";
import { type Log, messageOf } from "../log.ts";
import { Checkout, checkOut } from "../svn/checkout.ts";
import type { Svn } from "../svn/svn.ts";
import { SvnError } from "../svn/svn-error.ts";
import { KeyedMutex } from "./keyed-mutex.ts";

export interface WorkingCopy {
  readonly directory: string;
  /** What it holds. Whoever commits from it clears `revision`, because its files are then at mixed revisions. */
  path: string;
  revision: number | undefined;
}

interface Idle {
  copy: WorkingCopy;
  generation: number;
  usedAt: number;
  /** Resolves to false if it could not be cleaned, and was thrown away. */
  clean: Promise<boolean>;
}

/** A copy that was not cleaned after use, and the state that its user stored with it. */
interface Cached {
  copy: WorkingCopy;
  key: string;
  state: object;
  generation: number;
  usedAt: number;
  /** Tells whether the copy is still as it was left, since the cache may be emptied at any time. */
  fingerprint: string;
}

interface Source {
  svn: Svn;
  index: { generation: number; lastKnown: History | undefined };
  pinnedUrl(location: Location): string;
}

const MAX_COPIES = 4;
const MAX_CACHED = MAX_COPIES - 1;
const CACHED_FOR = 12 * HOUR;

/** A pool of working copies of one repository. Each is clean when `use` hands it out, or it is replaced. */
export class WorkingCopies {
  /** For jobs that want the same cached copy, so that the second does not make it again. */
  readonly mutex = new KeyedMutex();
  readonly #source: Source;
  readonly #parent: string;
  readonly #log: Log;
  readonly #limit = pLimit(MAX_COPIES);
  /** Most recently used first. */
  #idle: Idle[] = [];
  /** Most recently used first. */
  #cached: Cached[] = [];
  /** The lent copies that will be cached when they come back. */
  readonly #toCache = new Map<WorkingCopy, Pick<Cached, "key" | "state">>();
  #made = 0;

  constructor(source: Source, parent: string, log: Log) {
    this.#source = source;
    this.#parent = parent;
    this.#log = log;
  }

  /**
   * Lends a clean working copy of `target`. If an idle one proves damaged, `prepare` runs again in a new one,
   * so it must change nothing outside the copy. `work` runs at most once.
   */
  use<Prepared, Result>(
    target: Location,
    prepare: (copy: WorkingCopy) => Promise<Prepared>,
    work: (prepared: Prepared, copy: WorkingCopy) => Promise<Result>,
  ): Promise<Result> {
    return this.#limit(async () => {
      const { generation } = this.#source.index;
      this.#dropOutdated();
      const isFull = this.#idle.length === 0 && this.#cached.length + this.#limit.activeCount > MAX_COPIES;
      if (isFull) this.#release((cached) => cached === this.#cached.at(-1));
      const [copy, prepared] = (await this.#prepareIdle(target, prepare)) ?? (await this.#prepareNew(target, prepare));
      try {
        return await work(prepared, copy);
      } finally {
        await this.#takeBack(copy, generation);
      }
    });
  }

  /** Caches a lent copy, uncleaned, when it is returned. It replaces any other with that key. */
  cache(copy: WorkingCopy, key: string, state: object): void {
    this.#toCache.set(copy, { key, state });
  }

  /** Lends the copy that was cached under a key, if there still is one. It is cleaned afterwards, unless it is cached again. */
  async reuse<Result>(
    key: string,
    work: (copy: WorkingCopy, state: object) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (!this.#cached.some((cached) => cached.key === key)) return undefined;
    return this.#limit(async () => {
      this.#dropOutdated();
      const cached = this.#cached.find((each) => each.key === key);
      if (!cached) return undefined;
      this.#cached = this.#cached.filter((each) => each !== cached);
      if ((await fingerprintOf(cached.copy)) !== cached.fingerprint) return discard(cached.copy);
      try {
        return await work(cached.copy, cached.state);
      } finally {
        await this.#takeBack(cached.copy, cached.generation);
      }
    });
  }

  /** Checks out a copy in the background, if none is idle and there is room. A `use` meanwhile waits for that one. */
  addSpare(target: Location): void {
    if (this.#idle.length > 0 || this.#cached.length + this.#limit.activeCount >= MAX_COPIES) return;
    const copy = this.#newCopy(target);
    this.#idle.push(this.#idleAfter(this.#checkOut(copy, target), copy, this.#source.index.generation));
  }

  /** Cleans the copy that was cached under a key. */
  evict(key: string): void {
    this.#release((cached) => cached.key === key);
  }

  prune(): Promise<void> {
    this.#dropOutdated();
    this.#release(({ usedAt }) => usedAt < Date.now() - CACHED_FOR);
    return this.#discardIdle(({ usedAt }) => usedAt < Date.now() - 3 * DAY);
  }

  async drain(): Promise<void> {
    await Promise.all(this.#idle.map(({ clean }) => clean));
  }

  async #takeBack(copy: WorkingCopy, generation: number): Promise<void> {
    const wanted = this.#toCache.get(copy);
    this.#toCache.delete(copy);
    const fingerprint = wanted && (await fingerprintOf(copy));
    if (!wanted || fingerprint === undefined) {
      this.#idle.unshift(this.#startCleaning(copy, generation));
      return;
    }
    this.evict(wanted.key);
    this.#cached.unshift({ ...wanted, copy, generation, usedAt: Date.now(), fingerprint });
    this.#release((cached) => this.#cached.indexOf(cached) >= MAX_CACHED);
  }

  /** They go behind the copies that are clean already. */
  #release(isUnwanted: (cached: Cached) => boolean): void {
    const unwanted = this.#cached.filter(isUnwanted);
    this.#cached = this.#cached.filter((cached) => !unwanted.includes(cached));
    this.#idle.push(...unwanted.map(({ copy, generation }) => this.#startCleaning(copy, generation)));
  }

  #startCleaning(copy: WorkingCopy, generation: number): Idle {
    return this.#idleAfter(new Checkout(this.#source.svn, copy.directory).clean(), copy, generation);
  }

  /** The copy is thrown away if the work fails. */
  #idleAfter(work: Promise<unknown>, copy: WorkingCopy, generation: number): Idle {
    const clean = work.then(
      () => true,
      async () => {
        this.#idle = this.#idle.filter((each) => each.copy !== copy);
        await discard(copy);
        return false;
      },
    );
    return { copy, generation, usedAt: Date.now(), clean };
  }

  /** After a restore, a revision's number no longer says what is in it. */
  #dropOutdated(): void {
    const isOutdated = ({ generation }: Idle | Cached): boolean => generation !== this.#source.index.generation;
    for (const { copy } of this.#cached.filter(isOutdated)) void discard(copy);
    this.#cached = this.#cached.filter((cached) => !isOutdated(cached));
    void this.#discardIdle(isOutdated);
  }

  async #discardIdle(isUnwanted: (idle: Idle) => boolean): Promise<void> {
    const unwanted = this.#idle.filter(isUnwanted);
    this.#idle = this.#idle.filter((idle) => !unwanted.includes(idle));
    await Promise.all(unwanted.map(({ copy, clean }) => clean.then(() => discard(copy))));
  }

  async #prepareIdle<Prepared>(
    target: Location,
    prepare: (copy: WorkingCopy) => Promise<Prepared>,
  ): Promise<[WorkingCopy, Prepared] | undefined> {
    const idle = this.#closestTo(target);
    if (!idle) return undefined;
    this.#idle = this.#idle.filter((each) => each !== idle);
    const { copy } = idle;
    try {
      if (!(await idle.clean) || idle.generation !== this.#source.index.generation) return await discard(copy);
      if (!this.#holds(copy, target)) await this.#switch(copy, target);
      return [copy, await prepare(copy)];
    } catch (error) {
      await discard(copy);
      if (error instanceof CommandError && !(error instanceof SvnError)) throw error;
      this.#log.warn(`Replacing a working copy: ${messageOf(error)}`);
      return undefined;
    }
  }

  async #prepareNew<Prepared>(
    target: Location,
    prepare: (copy: WorkingCopy) => Promise<Prepared>,
  ): Promise<[WorkingCopy, Prepared]> {
    const copy = this.#newCopy(target);
    try {
      await this.#checkOut(copy, target);
      return [copy, await prepare(copy)];
    } catch (error) {
      await discard(copy);
      throw error;
    }
  }

  #newCopy({ path, revision }: Location): WorkingCopy {
    return { directory: join(this.#parent, String(++this.#made)), path, revision };
  }

  #checkOut({ directory }: WorkingCopy, target: Location): Promise<unknown> {
    return checkOut(this.#source.svn, this.#source.pinnedUrl(target), directory);
  }

  /** Switching is cheap between relatives, and the paths of relatives share a long prefix. */
  #closestTo({ path }: Location): Idle | undefined {
    return this.#idle.toSorted((a, b) => sharedPrefix(b.copy.path, path) - sharedPrefix(a.copy.path, path))[0];
  }

  /** A copy at a later revision will do, if the index shows that the branch did not change in between. */
  #holds({ path, revision }: WorkingCopy, target: Location): boolean {
    const history = this.#source.index.lastKnown;
    if (path !== target.path || revision === undefined || !history || revision > history.head) return false;
    const branch = history.branchAt(path, revision);
    return (
      revision === target.revision ||
      (branch !== undefined && lastChanged(branch, revision).revision === target.revision)
    );
  }

  async #switch(copy: WorkingCopy, target: Location): Promise<void> {
    const args = ["switch", "--quiet", "--ignore-ancestry", "--ignore-externals"];
    await this.#source.svn.bytes({ args, operands: [this.#source.pinnedUrl(target), "."], cwd: copy.directory });
    Object.assign(copy, { path: target.path, revision: target.revision });
  }
}

async function discard({ directory }: WorkingCopy): Promise<undefined> {
  await rm(directory, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
}

async function fingerprintOf({ directory }: WorkingCopy): Promise<string | undefined> {
  const database = await stat(join(directory, ".svn/wc.db")).catch(() => undefined);
  return database && `${database.ino} ${database.size} ${database.mtimeMs}`;
}

function sharedPrefix(one: string, other: string): number {
  if (one === other) return Number.MAX_SAFE_INTEGER;
  return [...one].findIndex((character, index) => character !== other[index]);
}
