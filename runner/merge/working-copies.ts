import { rm } from "node:fs/promises";
import { join } from "node:path";
import pLimit from "p-limit";
import { CommandError } from "../../src/command-error.ts";
import type { Location } from "../../src/repository/location.ts";
import { DAY } from "../../src/time.ts";
import { type Log, messageOf } from "../log.ts";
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
  generation: number;
  usedAt: number;
  /** Resolves to false if it could not be cleaned, and was thrown away. */
  clean: Promise<boolean>;
}

interface Source {
  svn: Svn;
  index: { generation: number };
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
        this.#idle.unshift({ copy, generation, usedAt: Date.now(), clean: this.#clean(copy) });
      }
    });
  }

  async prune(): Promise<void> {
    const old = this.#idle.filter(({ usedAt }) => usedAt < Date.now() - 3 * DAY);
    this.#idle = this.#idle.filter((idle) => !old.includes(idle));
    await Promise.all(old.map(({ copy }) => discard(copy)));
  }

  async settled(): Promise<void> {
    await Promise.all(this.#idle.map(({ clean }) => clean));
  }

  async #prepareCached<Prepared>(
    target: Location,
    prepare: (copy: WorkingCopy) => Promise<Prepared>,
  ): Promise<[WorkingCopy, Prepared] | undefined> {
    // Switching is cheap between relatives, and the paths of relatives share a long prefix.
    const [idle] = this.#idle.toSorted(
      (a, b) => sharedPrefix(b.copy.path, target.path) - sharedPrefix(a.copy.path, target.path),
    );
    if (!idle) return undefined;
    this.#idle = this.#idle.filter((each) => each !== idle);
    const { copy } = idle;
    try {
      if (!(await idle.clean) || idle.generation !== this.#source.index.generation) return await discard(copy);
      if (copy.path !== target.path || copy.revision !== target.revision) {
        await this.#run(
          copy,
          ["switch", "--ignore-ancestry", "--ignore-externals"],
          [this.#source.pinnedUrl(target), "."],
        );
        Object.assign(copy, target);
      }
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
    const copy = { directory: join(this.#parent, String(++this.#made)), ...target };
    try {
      const operands = [this.#source.pinnedUrl(target), copy.directory];
      await this.#source.svn.bytes({ args: ["checkout", "--quiet", "--ignore-externals"], operands });
      return [copy, await prepare(copy)];
    } catch (error) {
      await discard(copy);
      throw error;
    }
  }

  async #clean(copy: WorkingCopy): Promise<boolean> {
    try {
      await this.#run(copy, ["revert", "--recursive", "--remove-added"], ["."]);
      await this.#run(copy, ["cleanup", "--remove-unversioned", "--remove-ignored"], ["."]);
      return true;
    } catch {
      await discard(copy);
      return false;
    }
  }

  async #run(copy: WorkingCopy, args: string[], operands: string[]): Promise<void> {
    await this.#source.svn.bytes({ args: [...args, "--quiet"], operands, cwd: copy.directory });
  }
}

async function discard({ directory }: WorkingCopy): Promise<undefined> {
  await rm(directory, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);
}

function sharedPrefix(one: string, other: string): number {
  if (one === other) return Number.MAX_SAFE_INTEGER;
  return [...one].findIndex((character, index) => character !== other[index]);
}
