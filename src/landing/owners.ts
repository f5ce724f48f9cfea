import { RE2JS } from "re2js";
import { decodeSettingsFile } from "../decode-text.ts";

export interface OwnersLine {
  number: number;
  pattern: string;
  /** Subversion user ids. With none, the line frees its files from the lines above. */
  owners: string[];
  expression: RE2JS;
}

export interface OwnersFile {
  lines: OwnersLine[];
  /** The numbers of the lines that GitHub would skip too. */
  skipped: number[];
}

const WILDCARDS = new Map([
  ["*", "[^/]*"],
  ["?", "[^/]"],
]);

/** Reads a file in the syntax of GitHub's CODEOWNERS, however it was saved. */
export function parseOwners(bytes: Uint8Array): OwnersFile {
  const file: OwnersFile = { lines: [], skipped: [] };
  for (const [index, text] of decodeSettingsFile(bytes).normalize().split("\n").entries()) {
    const [, pattern, rest = ""] = /^\s*(?!#)((?:\\.|[^\s\\])+\\?)([^#]*)/.exec(text) ?? [];
    if (pattern === undefined) continue;
    if (/^!|^\\#|(?<!\\)\[/.test(pattern)) {
      file.skipped.push(index + 1);
      continue;
    }
    const owners = (rest.match(/[^\s,;]+/g) ?? []).map((owner) => owner.replace(/^@/, ""));
    file.lines.push({ number: index + 1, pattern, owners, expression: compile(pattern) });
  }
  return file;
}

/** The last line that matches. A folder's path ends in a slash, and the branch's own is "". */
export function lineFor({ lines }: OwnersFile, path: string): OwnersLine | undefined {
  const wanted = path.normalize();
  return lines.findLast(({ expression }) => expression.matches(wanted));
}

/** Letter case matters only between two people whose ids differ in nothing else. */
export function userCalled(owner: string, users: readonly string[]): string | undefined {
  return users.find((user) => user === owner) ?? users.find((user) => user.toLowerCase() === owner.toLowerCase());
}

function compile(pattern: string): RE2JS {
  const segments = pattern.split("/").filter((segment) => segment !== "" && segment !== ".");
  const last = segments.pop() ?? "**";
  const start = /\/./.test(pattern) ? "" : "(?:.*/)?";
  const folders = segments.map((segment) => (segment === "**" ? "(?:.*/)?" : `${translate(segment)}/`));
  return RE2JS.compile(start + folders.join("") + ending(last, pattern.endsWith("/")));
}

/** A name takes in all that is below it, but `docs/*` stops at the files in `docs`. */
function ending(segment: string, foldersOnly: boolean): string {
  if (segment === "**") return ".*";
  if (foldersOnly) return `${translate(segment)}/.*`;
  return segment === "*" ? "[^/]*" : `${translate(segment)}(?:/.*)?`;
}

function translate(segment: string): string {
  return segment.replace(/\\(.)|./gu, (character, escaped?: string) =>
    escaped === undefined ? (WILDCARDS.get(character) ?? RE2JS.quote(character)) : RE2JS.quote(escaped),
  );
}
