import { CommandError } from "../command-error.ts";
import { code, line, next } from "../document/document.ts";
import { didYouMean, nearest } from "../nearest.ts";
import { type Command, declarations, findDeclaration } from "./catalogue.ts";
import type { Declaration } from "./declaration.ts";
import { moderniseCommand, readEverydayForm } from "./other-forms.ts";
import { localCommandRefusal, otherNameRefusal, type Shell } from "./other-names.ts";
import { readOptions, valueFor } from "./read-options.ts";
import { usageLine } from "./usage.ts";
import { splitWords, type Word } from "./words.ts";

/** Each pair of quotes around a whole command costs another reading of it. */
const MAX_WRAPPINGS = 4;

/** Reads one command, with or without its `/fcm` prefix. Throws a `usage` error that says what is wrong. */
export function parseCommand(text: string, attachment?: string, shell?: Shell): Command {
  const words = wordsOfCommand(text);
  const typedName = (words.shift()?.text ?? "help").toLowerCase().replace(/[\u2010-\u2015_]/g, "-");
  const bareName = typedName.replace(/^--?(help|h)$|(?<=\w)[.,!]$/, "$1");
  const [name, rest] = moderniseCommand(...readEverydayForm(bareName, words));
  const declaration = findDeclaration(name) ?? refuseUnknownCommand(name, rest, shell);
  if (rest.some((word) => !word.quoted && ["--help", "-h"].includes(word.text))) {
    return parseCommand(`help ${declaration.name}`);
  }

  const { options, operands } = readOptions(declaration, rest);
  const parsed = {
    name: declaration.name,
    args: bindArguments(declaration, operands),
    options,
    attachment: declaration.attachment === undefined ? undefined : attachment,
  };
  // Each field was just built from the declaration that the type is inferred from.
  return parsed as Command;
}

function wordsOfCommand(text: string, wrappings = 0): Word[] {
  const typed = splitWords(text);
  // People paste whole shell lines after the prefix.
  const nameAt = typed.findIndex((word) => !/^([/／]?fcm:?|svn|\$)$/i.test(word.text));
  const words = nameAt < 0 ? [] : typed.slice(nameAt);
  // A command that was copied from a reply can bring its code marks along.
  const [only] = words;
  const isWrapped = only?.quoted && words.length === 1 && /\s/.test(only.text) && wrappings < MAX_WRAPPINGS;
  return isWrapped ? wordsOfCommand(only.text, wrappings + 1) : words;
}

function refuseUnknownCommand(name: string, words: Word[], shell: Shell | undefined): never {
  const suggestion = nearest(name, [
    ...declarations.map((declaration) => declaration.name),
    ...declarations.flatMap((declaration) => declaration.aliases?.filter((alias) => alias.length > 2) ?? []),
  ]);
  const cause = line`There is no command ${code(name)}.${didYouMean(suggestion && findDeclaration(suggestion)?.name)}`;
  const typed = words.map((word) => word.text);
  throw (
    otherNameRefusal(name, typed) ??
    localCommandRefusal(name, typed, shell) ??
    new CommandError("usage", cause, next("To see the commands", "help"))
  );
}

function bindArguments(declaration: Declaration, operands: Word[]): Record<string, string | string[] | undefined> {
  const usage = code(usageLine(declaration));
  const help = next("For examples", `help ${declaration.name}`);
  const left = [...operands];
  const entries = declaration.arguments.map(({ name, optional, repeated }, index) => {
    const neededLater = declaration.arguments.slice(index + 1).filter((later) => !later.optional).length;
    const taken = left.splice(0, repeated ? left.length - neededLater : 1);
    if (taken.length === 0 && !optional) {
      throw new CommandError("usage", line`${name.toUpperCase()} is missing. The form is ${usage}.`, help);
    }
    const values = taken.map((word) => valueFor(name, word));
    return [name, repeated ? values : values[0]] as const;
  });
  if (left[0]) {
    const advice = /^#\D/.test(left[0].text)
      ? line`To start a comment, put a space after ${code("#")}.`
      : "Put quotes around text that has spaces.";
    const cause = line`${code(left[0].text)} is one word too many for ${usage}. ${advice}`;
    throw new CommandError("usage", cause, help);
  }
  return Object.fromEntries(entries);
}
