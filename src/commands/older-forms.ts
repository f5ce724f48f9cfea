import { CommandError } from "../command-error.ts";
import { next } from "../document/document.ts";
import type { Word } from "./words.ts";

const BRANCH_MODES = new Map([
  ["-c", "branch-create"],
  ["--create", "branch-create"],
  ["-d", "branch-delete"],
  ["--delete", "branch-delete"],
  ["-i", "branch-info"],
  ["--info", "branch-info"],
  ["-l", "branch-list"],
  ["--list", "branch-list"],
]);

/** Rewrites `branch --create --name X` and `diff --branch`, from FCM's user guide, as today's commands. */
export function moderniseCommand(name: string, words: Word[]): [name: string, words: Word[]] {
  const flagOf = (word: Word): string => (word.quoted ? "" : word.text.toLowerCase());

  if (name === "diff" || name === "di") {
    const isBranchFlag = (word: Word, index: number): boolean =>
      ["-b", "--branch"].includes(flagOf(word)) && !["-x", "--extensions"].includes(words[index - 1]?.text ?? "");
    const rest = words.filter((word, index) => !isBranchFlag(word, index));
    return rest.length < words.length ? ["branch-diff", rest] : [name, words];
  }
  if (name !== "branch" && name !== "br") return [name, words];

  const modes = new Set(words.flatMap((word) => BRANCH_MODES.get(flagOf(word)) ?? []));
  if (modes.size > 1) {
    const cause = `That asks for ${[...modes].join(" and ")} at once. Choose one.`;
    throw new CommandError("usage", cause, next("To see the commands", "help"));
  }
  const [mode = "branch-info"] = modes;
  const rest = words.filter((word) => !BRANCH_MODES.has(flagOf(word)));
  const nameAt = rest.findIndex((word) => /^(-n$|--name(=|$))/.test(flagOf(word)));
  const nameOption = rest[nameAt];
  if (mode !== "branch-create" || nameOption === undefined) return [mode, rest];

  const [, attached] = nameOption.text.split("=");
  const taken = rest.splice(nameAt, attached === undefined ? 2 : 1);
  return [mode, [...(attached === undefined ? taken.slice(1) : [{ ...nameOption, text: attached }]), ...rest]];
}
