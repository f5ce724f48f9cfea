import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { lstat, readFile, writeFile } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { CommandError } from "../../src/command-error.ts";
import { isWithin, relativeTo } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import type { Svn } from "./svn.ts";
import { readXml, type XmlElement } from "./xml.ts";

const MOST_OUTPUT_BYTES = 64 * 1024 * 1024;
const PATHS_PER_CALL = 500;

/** Runs `svn` in a working copy, and reads and writes its files without ever following a symbolic link. */
export class Checkout {
  readonly #svn: Svn;
  readonly #directory: string;

  constructor(svn: Svn, directory: string) {
    this.#svn = svn;
    this.#directory = directory;
  }

  /** Operands are passed as they are. Wrap each path in `local`. */
  run(args: string[], operands: string[], maxBytes = MOST_OUTPUT_BYTES): Promise<Buffer> {
    return this.#svn.bytes({ args, operands, cwd: this.#directory, maxBytes });
  }

  async diffProperties(paths: readonly string[]): Promise<string> {
    const args = ["diff", "--properties-only", "--depth=empty"];
    return Buffer.concat(await inBatches(paths.map(unpegged), (operands) => this.run(args, operands))).toString();
  }

  /** Merges into the top, and gives what `svn` said. It runs from outside: svn 1.14 aborts if "." and a file conflict. */
  async merge(urls: string[], ...options: string[]): Promise<string> {
    const [cwd, name] = [dirname(this.#directory), basename(this.#directory)];
    const call = { args: ["merge", "--accept=postpone", ...options], operands: [...urls, name], cwd };
    const output = (await this.#svn.bytes({ ...call, maxBytes: MOST_OUTPUT_BYTES })).toString();
    return output.replace(/^(.{4} )(.*)$/gm, (all, status: string, path: string) =>
      isWithin(path, name) ? status + (relativeTo(path, name) || ".") : all,
    );
  }

  /** In two steps, since Subversion 1.10 has no `revert --remove-added`. */
  async clean(): Promise<void> {
    await this.run(["revert", "--quiet", "--recursive"], ["."]);
    await this.run(["cleanup", "--quiet", "--remove-unversioned", "--remove-ignored"], ["."]);
  }

  async xml(args: string[], paths: readonly string[], element: string): Promise<XmlElement[]> {
    const batches = await inBatches(paths.map(local), (operands) =>
      readXml(this.#svn, { args, operands, cwd: this.#directory }, element),
    );
    return batches.flat();
  }

  /** Nothing, unless the path is a plain file of at most `maxBytes`. */
  async read(path: string, maxBytes: number): Promise<Buffer | undefined> {
    const size = await this.#sizeOfPlainFile(path);
    return size === undefined || size > maxBytes ? undefined : readFile(resolve(this.#directory, path));
  }

  async digest(path: string): Promise<string> {
    const digest = createHash("sha256");
    if ((await this.#sizeOfPlainFile(path)) === undefined) return "";
    for await (const chunk of createReadStream(resolve(this.#directory, path))) digest.update(chunk);
    return digest.digest("hex");
  }

  async write(path: string, contents: Buffer): Promise<void> {
    if ((await this.#sizeOfPlainFile(path)) === undefined) {
      throw new CommandError(
        "usage",
        line`${code(path)} is not a plain file, so it cannot be edited. Take mine or theirs.`,
      );
    }
    await writeFile(resolve(this.#directory, path), contents);
  }

  async #sizeOfPlainFile(path: string): Promise<number | undefined> {
    const stats = await lstat(resolve(this.#directory, path)).catch(() => undefined);
    return stats?.isFile() ? stats.size : undefined;
  }
}

/** A working-copy path as an operand: it cannot be read as a URL, and no `@` in it as a revision. */
export function local(path: string): string {
  return path === "." ? path : `./${path}@`;
}

/** The same, for `svn diff` and the targets of `svn merge` and `svn move`, which would take the closing `@` as part of the name. */
export function unpegged(path: string): string {
  return `./${path}`;
}

async function inBatches<Result>(
  paths: readonly string[],
  run: (operands: string[]) => Promise<Result>,
): Promise<Result[]> {
  const results = [];
  for (let start = 0; start < paths.length; start += PATHS_PER_CALL) {
    results.push(await run(paths.slice(start, start + PATHS_PER_CALL)));
  }
  return results;
}
