import { CommandError } from "../command-error.ts";
import { code, type Line, line, next } from "../document/document.ts";
import { didYouMean, nearest } from "../nearest.ts";
import { absentOptionRefusal } from "./absent-options.ts";
import type { Declaration, OptionDeclaration } from "./declaration.ts";
import type { Word } from "./words.ts";

type OptionValues = Record<string, boolean | string | string[] | undefined>;
type NamedOption = [name: string, option: OptionDeclaration];

/** The bot never prompts, so these are true of every command. */
const ALWAYS_ACCEPTED = ["non-interactive", "svn-non-interactive"];

/** Separates a command's options from its operands, and checks them against its declaration. */
export function readOptions(declaration: Declaration, words: Word[]): { options: OptionValues; operands: Word[] } {
  const declared = Object.entries(declaration.options);
  const options: OptionValues = Object.fromEntries(declared.map(([name, option]) => [name, initialValue(option)]));
  const operands: Word[] = [];
  const queue = words.toReversed();

  function refuse(cause: Line): never {
    throw new CommandError("usage", cause, next("To see its options", `help ${declaration.name}`));
  }

  function findLong(spelling: string): NamedOption | undefined {
    const wanted = spelling.toLowerCase();
    return declared.find(([name, option]) => name === wanted || option.aliases?.includes(wanted));
  }

  function refuseUnknown(typed: string): never {
    const explained = absentOptionRefusal(declaration.name, typed);
    if (explained) throw explained;
    const suggestion = nearest(
      typed,
      declared.map(([name]) => `--${name}`),
    );
    refuse(line`${code(declaration.name)} has no option ${code(typed)}.${didYouMean(suggestion)}`);
  }

  function record([name, option]: NamedOption, attached: Word | undefined): void {
    const flag = code(`--${name}`);
    if (option.value === undefined) {
      if (attached !== undefined) refuse(line`${flag} takes no value.`);
      options[name] = true;
      return;
    }
    const word = attached ?? queue.pop();
    if (word === undefined) refuse(line`${flag} needs a value: ${code(option.value)}.`);
    const typed = valueFor(name, word);
    const value = option.choices ? typed.toLowerCase() : typed;
    if (option.choices && !option.choices.includes(value)) {
      refuse(line`${flag} is one of ${option.choices.join(", ")}, not ${code(typed)}.`);
    }
    const earlier = options[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else if (earlier === undefined || earlier === value) options[name] = value;
    else refuse(line`${flag} was given twice, with different values. Keep one.`);
  }

  function readShortOptions(word: Word, letters: string): void {
    for (const [index, letter] of [...letters].entries()) {
      const found =
        declared.find(([, option]) => option.short === letter) ??
        declared.find(([, option]) => option.short === letter.toLowerCase()) ??
        refuseUnknown(`-${letters}`);
      if (found[1].value !== undefined) {
        const attached = after(word, letter + (letters[index + 1] === "=" ? "=" : ""));
        record(found, attached.text === "" ? undefined : attached);
        return;
      }
      record(found, undefined);
    }
  }

  for (let word = queue.pop(); word; word = queue.pop()) {
    const [, dashes, name = "", attached] = (!word.quoted && /^(--?)([^=]+)(?:=(.*))?$/s.exec(word.text)) || [];
    const long = findLong(name);
    if (word.text === "--" && !word.quoted) operands.push(...queue.splice(0).reverse());
    else if (dashes === undefined) operands.push(word);
    else if (long) record(long, attached === undefined ? undefined : after(word, "="));
    else if (ALWAYS_ACCEPTED.includes(name.toLowerCase())) continue;
    else if (dashes === "--" && name.length > 1) refuseUnknown(`--${name}`);
    else readShortOptions(word, word.text.slice(dashes.length));
  }
  return { options, operands };
}

/** The value that is attached to an option. */
function after({ text, asTyped }: Word, mark: string): Word {
  const rest = (whole: string): string => whole.slice(whole.indexOf(mark) + mark.length);
  return { text: rest(text), asTyped: rest(asTyped), quoted: false };
}

/** What a word means as the value of an option or an argument with this name. */
export function valueFor(name: string, { text, asTyped, quoted }: Word): string {
  if (name === "message" || name === "value") return asTyped;
  if (quoted) return text;
  // A phone capitalises an id and ends it with a full stop, and chat completes a name as a mention.
  if (name === "id") return text.toLowerCase().replace(/[.!]$/, "");
  return name === "user" ? text.replace(/^@/, "") : text;
}

function initialValue(option: OptionDeclaration): OptionValues[string] {
  if (option.repeated) return [];
  return option.value === undefined ? false : undefined;
}
