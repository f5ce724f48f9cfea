import { createHash } from "node:crypto";
import { constants, createReadStream, readFileSync } from "node:fs";
import { chmod, lstat, readFile, readlink, realpath, rm, symlink, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { CommandError } from "../../src/command-error.ts";
import { isWithin, relativeTo } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import type { Svn } from "./svn.ts";
import { SvnError } from "./svn-error.ts";
import { readXml, type XmlElement } from "./xml.ts";

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;
const PATHS_PER_CALL = 500;
/** Handing a file of this size to another thread takes several times as long as reading it. */
const SMALL_BYTES = 64 * 1024;
/** This many of `svn`'s pauses take no longer than starting it again. */
const FEW_PAUSES = 4;

/** What `svn merge` said. It has no XML form, so this is read from its English. */
export interface MergeReport {
  skipped: string[];
  /** Every path that it changed, if it only edited them. */
  edited: string[] | undefined;
  /** The paths whose properties it merged, as opposed to those on which it recorded the merge. */
  properties: Set<string>;
  /** Its error, if it stopped at a range of revisions that had conflicts, with more ranges to come. */
  stopped: SvnError | undefined;
}

/** A file or a link, as Subversion stores it. */
export interface StoredFile {
  isLink: boolean;
  contents: Buffer;
}

/** Runs `svn` in a working copy, and reads and writes its files without ever following a symbolic link. */
export class Checkout {
  readonly #svn: Svn;
  readonly #directory: string;

  constructor(svn: Svn, directory: string) {
    this.#svn = svn;
    this.#directory = directory;
  }

  /** Operands are passed as they are. Wrap each path in `local`. */
  run(args: string[], operands: string[], maxBytes = MAX_OUTPUT_BYTES): Promise<Buffer> {
    return this.#svn.bytes({ args, operands, cwd: this.#directory, maxBytes });
  }

  async diffProperties(paths: readonly string[]): Promise<string> {
    const args = ["diff", "--properties-only", "--depth=empty"];
    return Buffer.concat(await inBatches(paths.map(unpegged), (operands) => this.run(args, operands))).toString();
  }

  /** It runs from outside: svn 1.14 aborts if "." and a file conflict. */
  async merge(urls: string[], into: string, options: string[]): Promise<MergeReport> {
    const [cwd, name] = [dirname(this.#directory), basename(this.#directory)];
    const call = { args: ["merge", "--accept=postpone", ...options], operands: [...urls, join(name, into)], cwd };
    const chunks: Buffer[] = [];
    const stopped = await this.#svn
      .stream({ ...call, maxBytes: MAX_OUTPUT_BYTES }, (chunk) => chunks.push(chunk))
      .then(
        () => undefined,
        (error: unknown) => (isStoppedAtConflict(error) ? error : Promise.reject(error)),
      );
    const output = Buffer.concat(chunks).toString();
    const pathsIn = (text: string, pattern: RegExp): string[] =>
      Array.from(text.matchAll(pattern), ([, path = ""]) =>
        isWithin(path, name) ? relativeTo(path, name) || "." : path,
      );
    const merging = output.split(/^(?=--- )/m).filter((section) => /^--- (Reverse-m|M)erging /.test(section));
    const onlyEdits = !/^([ADRE][UGC ][B ][C ]|[UGC ][UGC ][B ]C) /m.test(output);
    return {
      stopped,
      skipped: pathsIn(output, /^Skipped[^'\n]*'(.*)'/gm),
      edited: onlyEdits ? [...new Set([".", ...pathsIn(output, /^[UGC ][UGC ][B ] {2}(.*)$/gm)])] : undefined,
      properties: new Set(pathsIn(merging.join(""), /^.[UGC].. (.*)$/gm)),
    };
  }

  /**
   * After each path `svn` waits for the clock to move on, so that a later edit will show in the file's time. No file is
   * written twice here, so of many paths only the last needs the wait.
   */
  async resolve(paths: readonly string[], accept: string): Promise<void> {
    const args = ["resolve", "--quiet", "--depth=empty", `--accept=${accept}`];
    const all = paths.map(local);
    const first = all.splice(0, all.length > FEW_PAUSES ? all.length - 1 : 0);
    await inBatches(first, (operands) =>
      this.#svn.bytes({ args, operands, cwd: this.#directory, skipTimestampSleep: true }),
    );
    if (all.length > 0) await this.run(args, all);
  }

  /** Deepest first, because one may hold another. */
  async delete(paths: readonly string[]): Promise<void> {
    const ordered = [...new Set(paths)].sort().reverse();
    await inBatches(ordered.map(local), (operands) => this.run(["delete", "--quiet", "--force"], operands));
  }

  async move(from: string, to: string): Promise<void> {
    await this.run(["move", "--quiet", "--allow-mixed-revisions"], [local(from), unpegged(to)]);
  }

  async copyInto(folder: string, urls: readonly string[]): Promise<void> {
    await inBatches(urls, (operands) =>
      this.run(["copy", "--quiet", "--ignore-externals"], [...operands, local(folder)]),
    );
  }

  /** What these paths held before they were replaced. */
  async formerContents(paths: readonly string[]): Promise<string[]> {
    const args = ["diff", "--summarize", "--notice-ancestry"];
    const batches = await inBatches(paths.map(unpegged), (operands) =>
      readXml(this.#svn, { args, operands, cwd: this.#directory }, "path"),
    );
    return batches.flat().flatMap(({ attributes, text }) => (attributes.item === "deleted" ? text : []));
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
    if (size === undefined || size > maxBytes) return undefined;
    const full = resolve(this.#directory, path);
    return size <= SMALL_BYTES ? readFileSync(full) : readFile(full);
  }

  /** Nothing, if the path is not there or is reached through a link. */
  async kindOf(path: string): Promise<"file" | "folder" | "link" | undefined> {
    const full = resolve(await realpath(this.#directory), path);
    const parent = await realpath(dirname(full)).catch(() => undefined);
    const stats = parent === dirname(full) ? await lstat(full).catch(() => undefined) : undefined;
    return stats && (stats.isSymbolicLink() ? "link" : stats.isDirectory() ? "folder" : "file");
  }

  async isFolder(path: string): Promise<boolean> {
    return (await lstat(resolve(this.#directory, path)).catch(() => undefined))?.isDirectory() ?? false;
  }

  /** Where a symbolic link points, if the path is one. */
  linkTarget(path: string): Promise<Buffer | undefined> {
    return readlink(resolve(this.#directory, path), "buffer").catch(() => undefined);
  }

  /**
   * Turns a link into the file that Subversion stores for it, and says whether it was one. `svn` leaves the sides of a
   * conflict in a link as links, and to resolve it would read whatever they point to.
   */
  async storeLink(path: string): Promise<boolean> {
    const target = await this.linkTarget(path);
    if (!target) return false;
    await rm(resolve(this.#directory, path));
    await writeFile(resolve(this.#directory, path), Buffer.concat([Buffer.from("link "), target]));
    return true;
  }

  /** Makes a versioned file or link into the given one. */
  async put(path: string, { isLink, contents }: StoredFile): Promise<void> {
    const full = resolve(this.#directory, path);
    await rm(full, { force: true });
    await (isLink ? symlink(contents.subarray("link ".length), full) : writeFile(full, contents));
    const [args, value] = isLink ? [["propset", "--force"], ["*"]] : [["propdel"], []];
    await this.run([...args, "--quiet"], ["svn:special", ...value, local(path)]);
  }

  async digest(path: string): Promise<string> {
    const digest = createHash("sha256");
    const small = await this.read(path, SMALL_BYTES);
    if (small) return digest.update(small).digest("hex");
    if ((await this.#sizeOfPlainFile(path)) === undefined) return (await this.linkTarget(path))?.toString("hex") ?? "";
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
    const full = resolve(this.#directory, path);
    // `svn:needs-lock` makes a file read-only.
    await chmod(full, (await lstat(full)).mode | constants.S_IWUSR);
    await writeFile(full, contents);
  }

  async #sizeOfPlainFile(path: string): Promise<number | undefined> {
    const stats = await lstat(resolve(this.#directory, path)).catch(() => undefined);
    return stats?.isFile() ? stats.size : undefined;
  }
}

/** Makes a new working copy. Nothing else can be using its database yet, and holding that saves a third of the time. */
export async function checkOut(svn: Svn, url: string, directory: string): Promise<void> {
  const args = [
    "checkout",
    "--quiet",
    "--ignore-externals",
    "--config-option=config:working-copy:exclusive-locking=true",
  ];
  await svn.bytes({ args, operands: [url, directory] });
}

/** Whether `svn merge` gave up at a range of revisions that had conflicts, with more ranges to come. */
export function isStoppedAtConflict(error: unknown): error is SvnError {
  return error instanceof SvnError && error.quoted.includes("svn: E155015:");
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
