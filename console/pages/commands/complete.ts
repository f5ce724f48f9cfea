import { declarations, findDeclaration } from "../../../src/commands/catalogue.ts";
import type { ArgumentDeclaration, Declaration, OptionDeclaration } from "../../../src/commands/declaration.ts";

/** The names that a command can be given. */
export interface Vocabulary {
  branches: readonly string[];
  projects: readonly string[];
}

export interface Completion {
  word: string;
  help?: string;
}

const MOST = 50;

/** What the last word of a line could become. Words that start with it come before those that only hold it. */
export function complete(line: string, vocabulary: Vocabulary): Completion[] {
  const words: string[] = line.match(/"(?:\\.|[^"\\])*"?|\S+|(?<=^|\s)$/g) ?? [];
  const typed = (words.pop() ?? "").toLowerCase();
  while (/^\/?fcm$/i.test(words[0] ?? "")) words.shift();
  const found = candidates(words, typed, vocabulary).filter(({ word }) => word.toLowerCase().includes(typed));
  const rank = ({ word }: Completion): number => Number(!word.toLowerCase().startsWith(typed));
  return found.toSorted((one, other) => rank(one) - rank(other)).slice(0, MOST);
}

/** The line with its last word replaced, ready for the next. */
export function applyCompletion(line: string, { word }: Completion): string {
  return `${line.slice(0, line.search(/\S*$/))}${word} `;
}

export function wordsForArgument({ completes }: ArgumentDeclaration, vocabulary: Vocabulary): readonly string[] {
  if (completes === "command") return declarations.map(({ name }) => name);
  if (completes === "project") return vocabulary.projects.map((name) => `fcm:${name}`);
  return completes === "branch" ? vocabulary.branches : [];
}

export function wordsForOption({ choices, value }: OptionDeclaration, vocabulary: Vocabulary): readonly string[] {
  return choices ?? (value === "TARGET" ? vocabulary.branches : []);
}

function candidates([name, ...earlier]: string[], typed: string, vocabulary: Vocabulary): Completion[] {
  if (name === undefined) return declarations.map((each) => ({ word: each.name, help: each.summary }));
  const declaration = findDeclaration(name);
  if (!declaration) return [];

  const awaiting = optionAwaitingValue(declaration, earlier.at(-1));
  if (awaiting) return wordsForOption(awaiting, vocabulary).map((word) => ({ word }));
  if (typed.startsWith("-")) {
    return Object.entries(declaration.options).map(([option, { help }]) => ({ word: `--${option}`, help }));
  }
  const operands = earlier.filter(
    (word, index) => !word.startsWith("-") && !optionAwaitingValue(declaration, earlier[index - 1]),
  );
  const argument = declaration.arguments[operands.length] ?? declaration.arguments.find(({ repeated }) => repeated);
  return argument ? wordsForArgument(argument, vocabulary).map((word) => ({ word })) : [];
}

function optionAwaitingValue({ options }: Declaration, word: string | undefined): OptionDeclaration | undefined {
  return Object.entries(options).find(
    ([name, { short, value }]) => value !== undefined && (word === `--${name}` || word === `-${short}`),
  )?.[1];
}
