import { z } from "zod";

// A repository path starts with "/", never ends with one (except the root), and is not URL-encoded.

export function segmentsOf(path: string): string[] {
  return path.split("/").filter((segment) => segment !== "" && segment !== ".");
}

export function joinPath(...parts: string[]): string {
  return `/${parts.flatMap(segmentsOf).join("/")}`;
}

export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

export function nameOf(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** Whether `path` is `folder` or lies below it. It works on relative paths too, where "" is the top. */
export function isWithin(path: string, folder: string): boolean {
  if (folder === "/" || folder === "") return true;
  return path.startsWith(folder) && (path.length === folder.length || path[folder.length] === "/");
}

/** For `sort`. It compares code units, so a folder comes before what it holds in every locale. */
export function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : 1;
}

/** Whether either path holds the other. */
export function overlap(one: string, other: string): boolean {
  return isWithin(one, other) || isWithin(other, one);
}

/** The part of `path` below `folder`, with no leading slash. */
export function relativeTo(path: string, folder: string): string {
  return path.slice(folder === "/" ? 1 : folder.length + 1);
}

/** The folders above a path, from the top down, without the root. */
export function foldersAbove(path: string): string[] {
  const segments = segmentsOf(path);
  return segments.slice(0, -1).map((_, index) => joinPath(...segments.slice(0, index + 1)));
}

/** Whether a path could climb out of wherever it is joined to, or holds what no Subversion path can. */
export function isUnsafePath(path: string): boolean {
  return /\p{Cc}/u.test(path) || path.split(/[/\\]/).includes("..");
}

export function encodePath(path: string): string {
  return path.toWellFormed().split("/").map(encodeURIComponent).join("/");
}

/** Undoes URL encoding. A "%" that starts no valid escape is a plain percent sign, as it is to `svn`. */
export function decodePath(path: string): string {
  return path.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** A path from the repository's root, at a revision. */
export const locationSchema = z.object({ path: z.string(), revision: z.number().int() });
export type Location = z.infer<typeof locationSchema>;

/** `/um/trunk@5` */
export function formatLocation({ path, revision }: Location): string {
  return `${path}@${revision}`;
}

/** A path below a location, at the same revision. */
export function inside({ path, revision }: Location, relative = ""): Location {
  return { path: joinPath(path, relative), revision };
}
