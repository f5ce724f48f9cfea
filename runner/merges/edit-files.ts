import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Artifact } from "../../src/changes/artifacts.ts";
import { CommandError } from "../../src/command-error.ts";
import { foldersAbove } from "../../src/conventions/paths.ts";
import { code, line } from "../../src/document/document.ts";
import { limits } from "../../src/limits.ts";
import { type Checkout, local } from "../svn/checkout.ts";
import { readStatus, type Status } from "./read-status.ts";

export const MAX_LINK = 8192;
const LINE_END = /\r\n?|\n/g;

/**
 * When a merge turns a file into a link or back, `svn` changes `svn:special` but can leave the old kind on disk, and
 * then will not commit it. This puts the new kind there, and gives the statuses afterwards.
 */
export async function repairLinks(checkout: Checkout, statuses: Status[]): Promise<Status[]> {
  const obstructed = statuses.filter(({ item }) => item === "obstructed");
  for (const { path } of obstructed) {
    if (await checkout.storeLink(path)) continue;
    const contents = await checkout.read(path, MAX_LINK);
    if (contents && isStoredLink(contents)) await checkout.put(path, { isLink: true, contents });
  }
  return obstructed.length > 0 ? readStatus(checkout) : statuses;
}

/**
 * `svn` normalises line ends when it merges text, but not when only `svn:eol-style` arrives, and then refuses to commit
 * a file with mixed line ends. The property decides what is stored, so any one kind will do. Returns whether it rewrote
 * a file.
 */
export async function repairLineEnds(checkout: Checkout, statuses: Status[]): Promise<boolean> {
  let repaired = false;
  for (const { path } of statuses.filter(({ props }) => props === "modified")) {
    const text = (await checkout.read(path, limits.outcomeBytes))?.toString("latin1") ?? "";
    if (new Set(text.match(LINE_END)).size < 2) continue;
    const properties = await checkout.xml(["proplist"], [path], "property");
    if (!properties.some(({ attributes }) => attributes.name === "svn:eol-style")) continue;
    await checkout.write(path, Buffer.from(text.replace(LINE_END, "\n"), "latin1"));
    repaired = true;
  }
  return repaired;
}

export function isStoredLink(contents: Buffer): boolean {
  return /^link [^\n\0]+$/.test(contents.toString("latin1"));
}

/** Copies a check's artifacts into a merged working copy. It never writes through a symbolic link. */
export async function copyArtifacts(checkout: Checkout, directory: string, files: readonly Artifact[]): Promise<void> {
  const [added, deleted]: [string[], string[]] = [[], []];
  for (const { path, base64 } of files) {
    const kind = await checkout.kindOf(path);
    const above = await Promise.all(foldersAbove(path).map((folder) => checkout.kindOf(folder.slice(1))));
    if ((kind ?? "file") !== "file" || above.some((each) => (each ?? "folder") !== "folder")) {
      throw new CommandError(
        "usage",
        line`${code(path)} is not a plain file in the merged tree, so a check cannot change it.`,
      );
    }
    if (base64 === undefined) {
      if (kind) deleted.push(path);
      continue;
    }
    await mkdir(dirname(join(directory, path)), { recursive: true });
    await writeFile(join(directory, path), base64, "base64");
    if (!kind) added.push(path);
  }
  await checkout.delete(deleted);
  if (added.length > 0)
    await checkout.run(["add", "--quiet", "--parents", "--no-auto-props", "--no-ignore"], added.map(local));
}
