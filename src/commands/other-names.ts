import { CommandError } from "../command-error.ts";
import { type Block, code, codeBlock, line, next, paragraph } from "../document/document.ts";
import { quoteWord } from "./words.ts";

/** Takes the words after the name, ready to go in a command. */
type Advice = (operands: string[]) => Block[];

const typed = (...words: (string | undefined)[]): string => words.filter(Boolean).join(" ");
/** A pending change's id has no vowels, which tells it from "please". */
const idIn = (words: string[]): string | undefined => words.find((word) => /^[^aeiouy\W]{5,6}$/i.test(word));

/** What people type from habit, or from Git. None is run, because it could mean more than one thing or would write. */
const ADVICE: [names: string, advice: Advice][] = [
  [
    "yes y ok okay go proceed continue apply accept submit",
    (words) => [next("To commit the pending change", typed("confirm", idIn(words)))],
  ],
  [
    "no n cancel abort discard drop reject reset stop quit",
    (words) => [next("To drop the pending change", typed("revert", idIn(words)))],
  ],
  [
    "undo rollback roll-back backout back-out unmerge",
    ([first = ""]) =>
      /^r?\d+$/.test(first)
        ? [next("To preview undoing that revision of the current branch", `merge --reverse --revision ${first}`)]
        : [
            next("To drop a change that is still pending", "revert"),
            next("To preview undoing the current branch's last commit", "merge --reverse"),
          ],
  ],
  [
    "tag release create-tag tag-create",
    (words) => {
      const name = words.find((word) => /^\w[\w.-]*$/.test(word) && !/^(trunk|as|create)$/.test(word)) ?? "NAME";
      return [next("To preview a tag of the trunk", `copy trunk tags/${name}`)];
    },
  ],
  ["tags list-tags", () => [next("To list the tags", "list tags")]],
  ["prune clean tidy gc", () => [next("To preview deleting old branches whose work has landed", "stale --prune")]],
  [
    "resolved",
    (paths) => [
      next("To see both sides", typed("conflicts", ...paths)),
      next(
        "To take a side, mine or theirs",
        typed("resolve", ...(paths.length > 0 ? paths : ["PATH"]), "--accept theirs"),
      ),
    ],
  ],
  ["gui console web ui dashboard", () => [next("The console does that in a browser. To sign in", "login")]],
  ["pull fetch sync catchup catch-up", () => [next("To preview bringing in the parent's changes", "merge")]],
  ["push reintegrate deliver promote", () => [next("To preview merging into the trunk", "merge --into trunk")]],
  [
    "cherry-pick cherrypick pick backport",
    ([first = ""]) => [
      next("To preview picking it into the current branch", `merge --change ${/^r?\d/.test(first) ? first : "N"}`),
    ],
  ],
  ["rebase", () => [next("To carry the current branch's work to a new branch from its parent", "branch-rebase")]],
  ["create new", ([name = "NAME"]) => [next("To create a branch", `branch-create ${name}`)]],
  ["history", (words) => [next("To see the commits", typed("log", ...words))]],
  [
    "show",
    ([first = ""]) => [
      /^r?\d+$/.test(first)
        ? next("To see that commit", `diff --change ${first}`)
        : next("To see where things stand", "status"),
    ],
  ],
];

/** The refusal for a word that is no command but has a clear intent, with the line that does it. */
export function otherNameRefusal(name: string, words: string[]): CommandError | undefined {
  const [, advice] = ADVICE.find(([names]) => names.split(" ").includes(name)) ?? [];
  const operands = words.filter((word) => !word.startsWith("-")).map(quoteWord);
  return (
    advice &&
    new CommandError("usage", line`There is no command ${code(name)}, so nothing was done.`, ...advice(operands))
  );
}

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
