import { compileGlob, type Matcher } from "../../src/commands/pattern.ts";
import type { ProjectSettings } from "./schema.ts";

/** `1.0.x`, `v2.3`, `app-7.x`, `v2` and `release-4`, but not `fix-1234`. */
const VERSION = /\d\.(\d|x(?![a-z]))|(^|\/)(v|(release|rel|stable)[-_]?v?)\d+(?![a-z\d])/i;
const RELEASE_FOLDER = /^(release[^/]*|stable)\//i;

/** Tells the names of the branches that only maintainers write, and that are never stale. */
export function releaseMatcher({ style, releases }: ProjectSettings): Matcher {
  if (!releases) return (name: string): boolean => style === "svn" && (VERSION.test(name) || RELEASE_FOLDER.test(name));
  const globs = releases.map((glob) => compileGlob(glob.replace(/^\^?\/?(branches\/)?/, "").replace(/\/$/, "/*")));
  return (name: string): boolean => globs.some((matches) => matches(name));
}
