import { CommandError } from "../command-error.ts";
import { code, line } from "../reply/document.ts";

/** One word of a command. A quoted word is exactly what was typed, and is never an option. */
export interface Word {
  text: string;
  quoted: boolean;
  /** The word before any repair, for log messages and property values. */
  asTyped: string;
}

/** Each opening quote, with the marks that may close it, best first. */
const CLOSING_QUOTES: Record<string, string[]> = {
  '"': ['"', "”“"],
  "“": ["”", '"“'],
  "”": ["”", '"'],
  "„": ["“”", '"'],
  "«": ["»"],
  "»": ["«"],
  "'": ["'", "’"],
  "‘": ["’", "'"],
  "’": ["’'"],
  "‚": ["‘’'"],
  "`": ["`"],
};

const INVISIBLE = /[\u00AD\u200B-\u200F\u202A-\u202E\u2060\u2066-\u2069\uFEFF]/g;
const GAP = /[\s\u200B-\u200F\u2060]*/y;
const OPTION_BEFORE_QUOTE = /(?:[-–—]+[\w-]+=|-[a-zA-Z])(?=["'“”„«‘’])/y;
const BARE_WORD = /(?:\\ |\S)+/y;

/** Splits a command as a shell would, while forgiving what editors, phones and chat clients substitute. */
export function splitWords(text: string): Word[] {
  const words: Word[] = [];
  let at = matchAt(GAP, text, 0).length;
  while (at < text.length) {
    const option = matchAt(OPTION_BEFORE_QUOTE, text, at);
    if (option) {
      words.push(bareWord(option.replace(/=$/, "")));
      at += option.length;
    } else if (Object.hasOwn(CLOSING_QUOTES, text.charAt(at))) {
      const end = findClosingQuote(text, at);
      const inside = text.slice(at + 1, end);
      const unescaped = text[at] === '"' ? inside.replace(/\\(["\\])/g, "$1") : inside;
      words.push({ text: unescaped, quoted: true, asTyped: unescaped });
      at = end + 1;
    } else {
      const typed = matchAt(BARE_WORD, text, at);
      words.push(bareWord(typed));
      at += typed.length;
    }
    at += matchAt(GAP, text, at).length;
  }
  return words;
}

/** Writes a value so that `splitWords` reads it back as one word that is no option. */
export function quoteWord(value: string): string {
  return /^[\w./:@%#^+,{}*][\w./:@%#^+,{}*=-]*$/.test(value) ? value : `"${value.replace(/["\\]/g, "\\$&")}"`;
}

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? "";
}

// A quote closes only at the end of a word, which lets apostrophes through.
function findClosingQuote(text: string, start: number): number {
  for (const marks of CLOSING_QUOTES[text.charAt(start)] ?? []) {
    for (let at = start + 1; at < text.length; at++) {
      if (text[start] === '"' && text[at] === "\\") at++;
      else if (marks.includes(text.charAt(at)) && /^[\s\u200B]?$/.test(text.charAt(at + 1))) return at;
    }
  }
  const opening = text.slice(start, start + 30);
  throw new CommandError("usage", line`The quote at ${code(opening)} is never closed. Close it, and send it again.`);
}

function bareWord(typed: string): Word {
  const asTyped = typed.replaceAll("\\ ", " ");
  const text = asTyped
    .replace(INVISIBLE, "")
    .replace(/^<([a-z+]+:[^|>]+)(?:\|[^>]*)?>$/i, "$1")
    .replace(/^\[([^\]]+)\]\([^)]*\)$/, "$1");
  return { text: repairDashes(text), quoted: false, asTyped };
}

// Editors turn "--" into one long dash, and sometimes "-" too. The length of the name tells them apart.
function repairDashes(word: string): string {
  const [, dashes, name, value = ""] = /^([-\u2010-\u2015\u2212]+)([^=]*)(=.*)?$/s.exec(word) ?? [];
  if (dashes === undefined || name === undefined) return word;
  const plainName = name.replace(/[\u2010-\u2015\u2212]/g, "-");
  if (/^-+$/.test(dashes)) return dashes + plainName + value;
  const long = dashes.length > 1 || (/[–—―]/.test(dashes) && !/^[a-z]\d*$/i.test(name));
  return (long ? "--" : "-") + plainName + value;
}
