import { limits } from "../../src/limits.ts";
import type { Checkout } from "../svn/checkout.ts";
import { readStatus, type Status } from "./read-status.ts";

export const LONGEST_LINK = 8192;
const LINE_END = /\r\n?|\n/g;

/**
 * When a merge turns a file into a link or back, `svn` changes `svn:special` but can leave the old kind on disk, and
 * then will not commit it. This puts the new kind there, and gives the statuses afterwards.
 */
export async function mendLinks(checkout: Checkout, statuses: Status[]): Promise<Status[]> {
  const obstructed = statuses.filter(({ item }) => item === "obstructed");
  for (const { path } of obstructed) {
    if (await checkout.storeLink(path)) continue;
    const contents = await checkout.read(path, LONGEST_LINK);
    if (contents && isStoredLink(contents)) await checkout.put(path, { isLink: true, contents });
  }
  return obstructed.length > 0 ? readStatus(checkout) : statuses;
}

/**
 * `svn` evens out line ends when it merges text, but not when `svn:eol-style` alone arrives, and then will not commit a
 * file that has several kinds. The property settles what is stored, so any one kind will do. Says whether it
 * rewrote any.
 */
export async function mendLineEnds(checkout: Checkout, statuses: Status[]): Promise<boolean> {
  let mended = false;
  for (const { path } of statuses.filter(({ props }) => props === "modified")) {
    const text = (await checkout.read(path, limits.outcomeBytes))?.toString("latin1") ?? "";
    if (new Set(text.match(LINE_END)).size < 2) continue;
    const properties = await checkout.xml(["proplist"], [path], "property");
    if (!properties.some(({ attributes }) => attributes.name === "svn:eol-style")) continue;
    await checkout.write(path, Buffer.from(text.replace(LINE_END, "\n"), "latin1"));
    mended = true;
  }
  return mended;
}

export function isStoredLink(contents: Buffer): boolean {
  return /^link [^\n\0]+$/.test(contents.toString("latin1"));
}
