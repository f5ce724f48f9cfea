import { CommandError } from "../command-error.ts";
import { next } from "../document/document.ts";
import type { Word } from "./words.ts";

/** What people call each thing that can be done to a branch. */
const BRANCH_VERBS: Record<string, string[]> = {
  "branch-create": ["create", "new", "make", "add"],
  "branch-delete": ["delete", "remove", "del", "rm"],
  "branch-list": ["list", "ls"],
  "branch-info": ["info", "show"],
  "branch-diff": ["diff"],
  "branch-rebase": ["rebase"],
};

/** For each command, the small words that people put before an operand, and the options that they stand for. */
const PREPOSITIONS: [commands: string[], words: Record<string, string[]>][] = [
  [["merge"], { into: ["--into"], to: ["--into"], onto: ["--into"], from: [] }],
  [["branch-create", "bcreate", "bc"], { from: ["--branch-of-branch"], off: ["--branch-of-branch"] }],
  [["switch", "sw"], { to: [] }],
];

/** Rewrites `branch create x`, `create-branch x` and `merge x into trunk` as the commands that they plainly mean. */
export function readEverydayForm(name: string, words: Word[]): [name: string, words: Word[]] {
  const [command, rest] = joinBranchCommand(name, words);
  if (/^(copy|cp|move|mv|rename|ren)$/.test(command) && /^(to|as)$/.test(plain(rest[1])) && isOperand(rest[2])) {
    return [command, rest.toSpliced(1, 1)];
  }
  const [, meanings = {}] = PREPOSITIONS.find(([commands]) => commands.includes(command)) ?? [];
  const rewritten = rest.flatMap((word, index) => {
    const options = Object.hasOwn(meanings, plain(word)) ? meanings[plain(word)] : undefined;
    // It may be an option's value, or the name of the new branch.
    const isValue =
      /^(-[mtkr]|--(into|message|type))$/.test(plain(rest[index - 1])) || (index === 0 && /^b/.test(command));
    if (!options || isValue || !isOperand(rest[index + 1])) return [word];
    return options.map((text) => ({ text, asTyped: text, quoted: false }));
  });
  return [command, rewritten];
}

function joinBranchCommand(name: string, words: Word[]): [name: string, words: Word[]] {
  const [first, ...rest] = words;
  const [, before, after] = /^(?:(\w+?)-?branch(?:es)?|branch-?(\w+))$/.exec(name) ?? [];
  const joined = name === "branches" ? "branch-list" : commandFor(before ?? after ?? "");
  if (joined) return [joined, words];
  // In FCM's older form, an option says what to do, and any word may be the branch.
  const hasMode = words.some((word) => /^(-[cdil]|--(create|delete|info|list))$/.test(plain(word)));
  const verbSecond = /^br(anch)?$/.test(name) && !hasMode ? commandFor(plain(first)) : undefined;
  // "list branch" and "diff branch x" are already commands on a folder of that name.
  const verbFirst = plain(first) === "branch" && isOperand(rest[0]) && !/^(list|ls|diff|add)$/.test(name);
  const command = verbSecond ?? (verbFirst ? commandFor(name) : undefined);
  return command ? [command, rest] : [name, words];
}

function commandFor(verb: string): string | undefined {
  return Object.keys(BRANCH_VERBS).find((command) => BRANCH_VERBS[command]?.includes(verb));
}

function plain(word: Word | undefined): string {
  return word === undefined || word.quoted ? "" : word.text.toLowerCase();
}

function isOperand(word: Word | undefined): boolean {
  return word !== undefined && !plain(word).startsWith("-");
}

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
