import { rm, stat } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { lastChanged } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import { DAY, HOUR } from "../../src/time.ts";
import { type Log, messageOf } from "../log.ts";
import { Checkout, checkOut } from "../svn/checkout.ts";
import type { Svn } from "../svn/svn.ts";
import { SvnError } from "../svn/svn-error.ts";
import { Turns } from "./turns.ts";

export interface WorkingCopy {
  readonly directory: string;
  /** What it holds. Whoever commits from it clears `revision`, because its files are then at mixed revisions. */
  path: string;
  revision: number | undefined;
}

interface Idle {
  copy: WorkingCopy;
  /** The branch that it holds, or is on its way to. */
  path: string;
  generation: number;
  usedAt: number;
  /** Resolves to false if it could not be cleaned, and was thrown away. */
  clean: Promise<boolean>;
}

/** A copy that was left as its borrower had it, with that borrower's account of what is in it. */
interface Kept {
  copy: WorkingCopy;
  key: string;
  account: object;
  generation: number;
  usedAt: number;
  /** Tells whether the copy is still as it was left, since the cache may be emptied at any time. */
  seal: string;
}

interface Source {
  svn: Svn;
  index: { generation: number; lastKnown: History | undefined };
  url(path: string): string;
  pinnedUrl(location: Location): string;
}

const MOST_COPIES = 4;
const MOST_KEPT = MOST_COPIES - 1;
const KEPT_FOR = 12 * HOUR;

/** A few cached working copies of one repository. Each is clean when `use` hands it out, or it is replaced. */
export class WorkingCopies {
  /** For those who want the same kept copy, so that the second does not make it again. */
  readonly turns = new Turns();
  readonly #source: Source;
  readonly #parent: string;
  readonly #log: Log;
  readonly #limit = pLimit(MOST_COPIES);
  /** Most recently used first. */
  #idle: Idle[] = [];
  /** Most recently used first. */
  #kept: Kept[] = [];
  /** The lent copies that will be kept when they come back. */
  readonly #toKeep = new Map<WorkingCopy, Pick<Kept, "key" | "account">>();
  #made = 0;

  constructor(source: Source, parent: string, log: Log) {
    this.#source = source;
    this.#parent = parent;
    this.#log = log;
  }

  /**
   * Lends a clean working copy of `target`. If a cached one proves damaged, `prepare` runs again in a new one,
   * so it must change nothing outside the copy. `work` runs at most once.
   */
  use<Prepared, Result>(
    target: Location,
    prepare: (copy: WorkingCopy) => Promise<Prepared>,
    work: (prepared: Prepared) => Promise<Result>,
  ): Promise<Result> {
    return this.#limit(async () => {
      const { generation } = this.#source.index;
      this.#dropOutdated();
      if (this.#idle.length === 0) this.#release((kept) => kept === this.#kept.at(-1));
      const [copy, prepared] =
        (await this.#prepareCached(target, prepare)) ?? (await this.#prepareNew(target, prepare));
      try {
        return await work(prepared);
      } finally {
        await this.#takeBack(copy, generation);
      }
    });
  }

  /** Leaves a lent copy uncleaned when it comes back, in place of any other with the key, for as long as there is room. */
  keep(copy: WorkingCopy, key: string, account: object): void {
    this.#toKeep.set(copy, { key, account });
  }

  /** Lends the copy that was kept under a key, if there still is one. It is cleaned afterwards, unless it is kept again. */
  async reuse<Result>(
    key: string,
    work: (copy: WorkingCopy, account: object) => Promise<Result>,
  ): Promise<Result | undefined> {
    if (!this.#kept.some((kept) => kept.key === key)) return undefined;
    return this.#limit(async () => {
      this.#dropOutdated();
      const kept = this.#kept.find((each) => each.key === key);
      if (!kept) return undefined;
      this.#kept = this.#kept.filter((each) => each !== kept);
      if ((await sealOf(kept.copy)) !== kept.seal) return discard(kept.copy);
      try {
        return await work(kept.copy, kept.account);
      } finally {
        await this.#takeBack(kept.copy, kept.generation);
      }
    });
  }

  /** Cleans the copy that was kept under a key. */
  forget(key: string): void {
    this.#release((kept) => kept.key === key);
  }

  /** Makes sure, in the background, that a clean idle copy holds `target`. A `use` meanwhile waits for that copy. */
  warm(target: Location): void {
    const { generation } = this.#source.index;
    this.#dropOutdated();
    const idle = this.#closestTo(target);
    if (idle) {
      Object.assign(idle, { path: target.path, usedAt: Date.now() });
      this.#then(idle, async () => {
        // It may have been sent somewhere else since.
        if (idle.path === target.path && !this.#holds(idle.copy, target))
          await this.#switch(idle.copy, target.path, target.revision);
      });
    } else if (this.#idle.length + this.#kept.length + this.#limit.activeCount < MOST_COPIES) {
      const copy = this.#newCopy(target);
      const coming = { copy, path: target.path, generation, usedAt: Date.now(), clean: Promise.resolve(true) };
      this.#idle.unshift(coming);
      this.#then(coming, () => this.#checkOut(copy, target));
    }
  }

  /** Starts to move an idle copy to the newest revision of a branch that will be wanted in a moment. */
  headFor(target: Location): void {
    const idle = this.#closestTo(target);
    if (!idle || (idle.path === target.path && this.#holds(idle.copy, target))) return;
    idle.path = target.path;
    this.#then(idle, () => this.#switch(idle.copy, target.path, "HEAD"));
  }

  prune(): Promise<void> {
    this.#dropOutdated();
    this.#release(({ usedAt }) => usedAt < Date.now() - KEPT_FOR);
    return this.#discardIdle(({ usedAt }) => usedAt < Date.now() - 3 * DAY);
  }

  async settled(): Promise<void> {
    await Promise.all(this.#idle.map(({ clean }) => clean));
  }

  async #takeBack(copy: WorkingCopy, generation: number): Promise<void> {
    const wanted = this.#toKeep.get(copy);
    this.#toKeep.delete(copy);
    const seal = wanted && (await sealOf(copy));
    if (!wanted || seal === undefined) {
      this.#idle.unshift(this.#startCleaning(copy, generation));
      return;
    }
    this.forget(wanted.key);
    this.#kept.unshift({ ...wanted, copy, generation, usedAt: Date.now(), seal });
    this.#release((kept) => this.#kept.indexOf(kept) >= MOST_KEPT);
  }

  /** They go behind the copies that are clean already. */
  #release(isUnwanted: (kept: Kept) => boolean): void {
    const unwanted = this.#kept.filter(isUnwanted);
    this.#kept = this.#kept.filter((kept) => !unwanted.includes(kept));
    this.#idle.push(...unwanted.map(({ copy, generation }) => this.#startCleaning(copy, generation)));
  }

  #startCleaning(copy: WorkingCopy, generation: number): Idle {
    const idle = { copy, path: copy.path, generation, usedAt: Date.now(), clean: Promise.resolve(true) };
    this.#then(idle, () => new Checkout(this.#source.svn, copy.directory).clean());
    return idle;
  }

  /** After a restore, a revision's number no longer says what is in it. */
  #dropOutdated(): void {
    const isOutdated = ({ generation }: Idle | Kept): boolean => generation !== this.#source.index.generation;
    for (const { copy } of this.#kept.filter(isOutdated)) void discard(copy);
    this.#kept = this.#kept.filter((kept) => !isOutdated(kept));
    void this.#discardIdle(isOutdated);
  }

  /** Adds to what an idle copy is busy with. If that fails, the copy is thrown away. */
  #then(idle: Idle, step: () => Promise<void>): void {
    idle.clean = idle.clean.then(async (clean) => {
      const done = clean && (await succeeds(step()));
      if (done) return true;
      this.#idle = this.#idle.filter((each) => each !== idle);
      await discard(idle.copy);
      return false;
    });
  }

  async #discardIdle(isUnwanted: (idle: Idle) => boolean): Promise<void> {
    const unwanted = this.#idle.filter(isUnwanted);
    this.#idle = this.#idle.filter((idle) => !unwanted.includes(idle));
    await Promise.all(unwanted.map(({ copy, clean }) => clean.then(() => discard(copy))));
  }

  async #prepareCached<Prepared>(
    target: Location,
    prepare: (copy: WorkingCopy) => Promise<Prepared>,
  ): Promise<[WorkingCopy, Prepared] | undefined> {
    const idle = this.#closestTo(target);
    if (!idle) return undefined;
    this.#idle = this.#idle.filter((each) => each !== idle);
    const { copy } = idle;
    try {
      if (!(await idle.clean) || idle.generation !== this.#source.index.generation) return await discard(copy);
      if (!this.#holds(copy, target)) await this.#switch(copy, target.path, target.revision);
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

  #checkOut({ directory }: WorkingCopy, target: Location): Promise<void> {
    return checkOut(this.#source.svn, this.#source.pinnedUrl(target), directory);
  }

  /** Switching is cheap between relatives, and the paths of relatives share a long prefix. */
  #closestTo({ path }: Location): Idle | undefined {
    return this.#idle.toSorted((a, b) => sharedPrefix(b.path, path) - sharedPrefix(a.path, path))[0];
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

  async #switch(copy: WorkingCopy, path: string, revision: number | "HEAD"): Promise<void> {
    let ending = "";
    const args = ["switch", "--ignore-ancestry", "--ignore-externals"];
    const call = { args, operands: [`${this.#source.url(path)}@${revision}`, "."], cwd: copy.directory };
    await this.#source.svn.stream(call, (chunk) => {
      ending = (ending + chunk).slice(-100);
    });
    Object.assign(copy, { path, revision: Number(/revision (\d+)\.\n$/.exec(ending)?.[1]) || undefined });
  }
}

async function discard({ directory }: WorkingCopy): Promise<undefined> {
  await rm(directory, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
}

async function sealOf({ directory }: WorkingCopy): Promise<string | undefined> {
  const database = await stat(join(directory, ".svn/wc.db")).catch(() => undefined);
  return database && `${database.ino} ${database.size} ${database.mtimeMs}`;
}

function succeeds(step: Promise<void>): Promise<boolean> {
  return step.then(
    () => true,
    () => false,
  );
}

function sharedPrefix(one: string, other: string): number {
  if (one === other) return Number.MAX_SAFE_INTEGER;
  return [...one].findIndex((character, index) => character !== other[index]);
}
