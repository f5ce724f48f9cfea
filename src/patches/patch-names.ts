import { CommandError } from "../command-error.ts";
import { isUnsafePath, segmentsOf } from "../conventions/paths.ts";
import { binaryToBytes, decodeUtf8 } from "../decode-text.ts";
import { code, line } from "../document/document.ts";
import { describeBytes, limits } from "../limits.ts";
import { type FilePatch, tooBig, unreadablePatch } from "./patch.ts";
import { type PatchLines, shown } from "./patch-lines.ts";

/** A `---` or `+++` line. */
export interface Side {
  name: string;
  /** What follows the name: a date from `diff`, or words in brackets from `svn`. */
  label: string;
}

export const NO_FILE = "/dev/null";
const ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** Where the name ends if its tab has been turned into spaces. */
const SPACED_LABEL =
  / (?=\d{4}-\d\d-\d\d \d\d:\d\d|\((?:revision \d+|working copy|nonexistent)\)$)|(?<= ) (?=\([^()]+\)$)/;

export function readSides(lines: PatchLines): [before: Side, after: Side] | undefined {
  if (!lines.startsWith("--- ") || !lines.peek(1).startsWith("+++ ")) return undefined;
  return [readSide(lines.take().slice(4)), readSide(lines.take().slice(4))];
}

function readSide(text: string): Side {
  checkLength(text);
  const tab = text.indexOf("\t");
  const end = tab >= 0 ? tab : text.search(SPACED_LABEL);
  if (end < 0) return { name: unquote(text), label: "" };
  const name = text.slice(0, end);
  return { name: unquote(tab >= 0 ? name : name.replace(/(?<! ) +$/, "")), label: text.slice(end + 1) };
}

/** Git and GNU diff write an unusual name as a string in C. */
export function unquote(name: string): string {
  if (!name.startsWith('"') || !name.endsWith('"')) return name;
  return name
    .slice(1, -1)
    .replace(/\\([0-3][0-7]{2}|.)/g, (_, escaped: string) =>
      escaped.length === 3 ? String.fromCharCode(Number.parseInt(escaped, 8)) : (ESCAPES[escaped] ?? escaped),
    );
}

/** The file that `diff --git NAMES` is about, if both names are that file's, with or without a prefix each. */
export function gitName(names: string): string | undefined {
  checkLength(names);
  for (const { index } of names.matchAll(/ /g)) {
    const [before, after] = [unquote(names.slice(0, index)), unquote(names.slice(index + 1))];
    if (before === after) return after;
    if (after.includes("/") && withoutPrefix(before) === withoutPrefix(after)) return withoutPrefix(after);
  }
  return undefined;
}

export function withoutPrefix(name: string): string {
  return name.slice(name.indexOf("/") + 1);
}

/** The file that `diff -u BEFORE AFTER` is about. What the two names end in is its path in both trees. */
export function comparedPath(before: string, after: string): Pick<FilePatch, "path" | "otherPaths"> {
  if (before === NO_FILE) return { path: safePath(after.replace(/^b\//, "")) };
  if (after === NO_FILE) return { path: safePath(before.replace(/^a\//, "")) };
  if (before === after) return { path: safePath(after) };
  const [old, updated] = [segmentsOf(before).reverse(), segmentsOf(after).reverse()];
  const differsAt = updated.findIndex((segment, index) => segment !== old[index]);
  const shared = updated.slice(0, differsAt < 0 ? undefined : differsAt).reverse();
  const [name = after, ...others] = [shared.join("/"), after, before].filter((each) => each && isInside(each));
  return { path: safePath(name), otherPaths: others.map(safePath) };
}

/** A name from a patch as a path in the branch. */
export function safePath(bytes: string): string {
  checkLength(bytes);
  const name = decodeUtf8(binaryToBytes(bytes));
  if (name === undefined) {
    throw unreadablePatch(line`The name ${code(shown(bytes))} is not UTF-8`, line`Make the patch in a UTF-8 locale.`);
  }
  if (name.endsWith(" "))
    throw unreadablePatch(line`The name ${code(name)} ends in a space, as if the patch's lines were padded`);
  if (segmentsOf(name).length > limits.patchDepth)
    throw tooBig(line`A path in the patch is over the limit of ${limits.patchDepth} folders deep`);
  if (isInside(bytes) && !isUnsafePath(name)) return segmentsOf(name).join("/");
  const cause = line`The patch names ${code(name)}, which is not inside the branch, so nothing changed.`;
  throw new CommandError("forbidden", line`${cause} Make it at the top of a checkout of the branch.`);
}

function isInside(name: string): boolean {
  const segments = name.toLowerCase().split(/[/\\]/);
  return !/^([/\\]|[a-z][\w+]*:[/\\])/i.test(name) && !segments.includes("..") && !segments.includes(".svn");
}

function checkLength(name: string): void {
  if (name.length > limits.patchHeaderBytes)
    throw tooBig(line`A file's header in the patch is over the limit of ${describeBytes(limits.patchHeaderBytes)}`);
}
