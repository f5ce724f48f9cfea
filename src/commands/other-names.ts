import { CommandError } from "../command-error.ts";
import { type Block, code, line, next } from "../document/document.ts";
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
