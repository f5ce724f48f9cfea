import { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";
import { didYouMean, nearest } from "../nearest.ts";
import { storedLineEnd } from "./file-format.ts";

const FLAGS = ["svn:executable", "svn:needs-lock", "svn:special"];
const ON_FILES = [...FLAGS, "svn:eol-style", "svn:keywords", "svn:mime-type"];
const ON_FOLDERS = ["svn:ignore", "svn:externals", "svn:auto-props", "svn:global-ignores"];

export function checkPropertyName(name: string): void {
  if (/^(svn:(log|author|date)|fcm-bot:.*)$/.test(name)) {
    throw new CommandError("forbidden", line`${code(name)} is a revision property, and the bot does not write those.`);
  }
  if (!/^[a-z_:][\w.:-]*$/i.test(name)) {
    throw new CommandError(
      "usage",
      line`${code(name)} cannot name a property. Use letters, digits, "_", ".", ":" and "-".`,
    );
  }
}

/** A value as `svn propset` would store it. `svnmucc` checks much less, and a bad one breaks every checkout. */
export function propertyValue(name: string, typed: string, kind: "file" | "dir"): string {
  checkPropertyName(name);
  if (!name.startsWith("svn:")) return typed;
  const allowed = [...(kind === "file" ? ON_FILES : ON_FOLDERS), "svn:mergeinfo"];
  if (!allowed.includes(name)) {
    const cause = line`Subversion has no property ${code(name)} for a ${kind === "file" ? "file" : "folder"}.`;
    throw new CommandError("usage", line`${cause}${didYouMean(nearest(name, allowed))}`);
  }
  const value = typed.replace(/\r\n?/g, "\n");
  if (name === "svn:eol-style" && storedLineEnd(value) === undefined) {
    throw new CommandError("usage", line`${code(value)} is not a line-end style. Use native, LF, CRLF or CR.`);
  }
  if (FLAGS.includes(name)) return "*";
  return ON_FOLDERS.includes(name) ? value.replace(/\n?$/, "\n") : value.trim();
}
