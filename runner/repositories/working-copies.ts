import { rm } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/conventions/location.ts";
import { lastChanged } from "../../src/history/branch.ts";
import type { History } from "../../src/history/history.ts";
import { DAY } from "../../src/time.ts";
import { type Log, messageOf } from "../log.ts";
import { Checkout } from "../svn/checkout.ts";
import type { Svn } from "../svn/svn.ts";
import { SvnError } from "../svn/svn-error.ts";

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

interface Source {
  svn: Svn;
  index: { generation: number; lastKnown: History | undefined };
  url(path: string): string;
  pinnedUrl(location: Location): string;
}

const MOST_COPIES = 4;

/** A few cached working copies of one repository. Each is clean when it is handed out, or it is replaced. */
export class WorkingCopies {
  readonly #source: Source;
  readonly #parent: string;
  readonly #log: Log;
  readonly #limit = pLimit(MOST_COPIES);
  /** Most recently used first. */
  #idle: Idle[] = [];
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
      const [copy, prepared] =
        (await this.#prepareCached(target, prepare)) ?? (await this.#prepareNew(target, prepare));
      try {
        return await work(prepared);
      } finally {
        this.#idle.unshift({ copy, path: copy.path, generation, usedAt: Date.now(), clean: this.#clean(copy) });
      }
    });
  }

  /** Makes sure, in the background, that a clean idle copy holds `target`. A `use` meanwhile waits for that copy. */
  warm(target: Location): void {
    const { generation } = this.#source.index;
    void this.#discardIdle((idle) => idle.generation !== generation);
    const idle = this.#closestTo(target);
    if (idle) {
      Object.assign(idle, { path: target.path, usedAt: Date.now() });
      this.#then(idle, async () => {
        // It may have been sent somewhere else since.
        if (idle.path === target.path && !this.#holds(idle.copy, target))
          await this.#switch(idle.copy, target.path, target.revision);
      });
    } else if (this.#idle.length + this.#limit.activeCount < MOST_COPIES) {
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
    return this.#discardIdle(({ usedAt }) => usedAt < Date.now() - 3 * DAY);
  }

  async settled(): Promise<void> {
    await Promise.all(this.#idle.map(({ clean }) => clean));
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

  async #checkOut({ directory }: WorkingCopy, target: Location): Promise<void> {
    const operands = [this.#source.pinnedUrl(target), directory];
    await this.#source.svn.bytes({ args: ["checkout", "--quiet", "--ignore-externals"], operands });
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

  async #clean(copy: WorkingCopy): Promise<boolean> {
    try {
      await new Checkout(this.#source.svn, copy.directory).clean();
      return true;
    } catch {
      await discard(copy);
      return false;
    }
  }
}

async function discard({ directory }: WorkingCopy): Promise<undefined> {
  await rm(directory, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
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
