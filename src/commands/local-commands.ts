import { CommandError } from "../command-error.ts";
import { code, codeBlock, line, paragraph } from "../document/document.ts";

/** Why each other `svn` and `fcm` subcommand cannot run from a conversation. */
const REASONS: [reason: string, names: string][] = [
  ["writes files to your own disk", "checkout co export export-items mkpatch"],
  ["reads files from your own disk", "import patch cfg-print cfg cmp-ext-cfg"],
  ["works on a working copy", "changelist cl cleanup relocate upgrade"],
  ["ties a lock to a working copy", "lock unlock"],
  ["opens a program on your own screen", "propedit pedit pe"],
  ["builds code on your own machine", "make build bld extract ext test-battery"],
  ["describes your own installation", "auth version"],
];

/** Chooses the program that a person would run, and spells its arguments for it. */
export type Shell = (words: string[]) => { program: "fcm" | "svn"; words: string[] };

const FCM_ALONE = /^(export-items|mkpatch|cfg.*|cmp-ext-cfg|gui|make|build|bld|extract|ext|test-battery|version)$/;

/** The refusal for a real subcommand that needs a local checkout, with the line to run there. */
export function localCommandRefusal(name: string, typed: string[], shell?: Shell): CommandError | undefined {
  const found = REASONS.find(([, names]) => names.split(" ").includes(name));
  if (!found) return undefined;
  const { program, words } = shell && !FCM_ALONE.test(name) ? shell(typed) : { program: "fcm", words: typed };
  const quoted = words.map((word) => (/^[\w./:@%+,=^-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  return new CommandError(
    "usage",
    line`${code(name)} ${found[0]}, so it needs a local checkout.`,
    paragraph("Run this in a shell there:"),
    codeBlock([program, name, ...quoted].join(" ")),
  );
}
