import { hash } from "node:crypto";
import { mkdir, mkdtemp, readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf } from "../runner/log.ts";
import type { CheckerSettings } from "./settings.ts";

/** A folder for each try at a run. Each is new, so that nothing that one branch's code left can reach the next. */
export class RunFolders {
  readonly #parent: string;
  readonly #settings: CheckerSettings;
  readonly #inUse = new Set<string>();

  /** Checkers may share a directory, even if they serve other bots, whose runs this edge does not know. */
  static async open(settings: CheckerSettings): Promise<RunFolders> {
    const parent = resolve(settings.directory, `runs-${hash("sha256", settings.edgeUrl).slice(0, 8)}`);
    await mkdir(parent, { recursive: true });
    return new RunFolders(parent, settings);
  }

  private constructor(parent: string, settings: CheckerSettings) {
    this.#parent = parent;
    this.#settings = settings;
  }

  async make(run: string): Promise<string> {
    await mkdir(this.#parent, { recursive: true });
    const folder = await mkdtemp(join(this.#parent, `${run}-`));
    this.#inUse.add(folder);
    return folder;
  }

  async remove(folder: string): Promise<void> {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 }).then(
      () => this.#inUse.delete(folder),
      (error: unknown) => {
        this.#inUse.add(folder);
        this.#settings.log.warn(`Remove ${folder} by hand: ${messageOf(error)}`);
      },
    );
  }

  /** Leaves a folder for `sweep`, which removes it once its run has ended. */
  abandon(folder: string): void {
    this.#inUse.delete(folder);
  }

  /** Removes what earlier checkers left, except for the runs that are still open. */
  async sweep(findOpen: (runs: string[]) => Promise<string[]>): Promise<void> {
    const names = await readdir(this.#parent).catch(() => []);
    const left = names.filter((name) => !this.#inUse.has(join(this.#parent, name)));
    if (left.length === 0) return;
    const runOf = (name: string): string => name.replace(/-.*/, "");
    const open = await findOpen(left.map(runOf));
    for (const name of left) if (!open.includes(runOf(name))) await this.remove(join(this.#parent, name));
  }
}
