import { CommandError } from "../command-error.ts";
import { code, line } from "../document/document.ts";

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
const GAP = /(?:[\s\u200B-\u200F\u202A-\u202E\u2060\u2066-\u2069]|\\\r?\n|<!--.*?-->)*/y;
const OPTION_BEFORE_QUOTE = /(?:[-\u2010-\u2015\u2212]+[\w-]+=|[-\u2010-\u2015\u2212][a-zA-Z])(?=["'“”„«‘’])/y;
const BARE_WORD = /(?:\\ |\S)+/y;

/** What editors and habit wrap around a word. The group is the word that was meant. */
const WRAPPINGS = [
  /^<([a-z+]+:[^|>]+)(?:\|[^>]*)?>$/i, // <url>
  /^\[([^\]]+)\]\([^)]*\)$/, // Markdown's [word](url)
  /^"([^"]+)":https?:\S+$/, // Textile's "word":url
  /^@([^@]+)@$/, // Textile's @code@
  /^\{\{\{(.+)\}\}\}$/, // Trac's {{{code}}}
  /^\[\[([^\]|]+)\]\]$/, // [[WikiPage]]
  /^\[(\d+(?::\d+)?)\]$/, // Trac's [112]
  /^\[?(?:ticket|changeset):(\d+)\]?$/,
  /^!(\p{Lu}\p{Ll}+\p{Lu}.*|#\d+|r\d+)$/u, // Trac's !NotAWikiPage
];

/** Trac's link to a path, which starts at the repository's root. */
const TRAC_SOURCE = /^\[?(?:source|browser):\/?([^\]]+)\]?$/;

/** Splits a command as a shell would, while forgiving what editors, phones and chat clients substitute. */
export function splitWords(text: string): Word[] {
  return Array.from(scan(text), ({ word, start }) => {
    if (word) return word;
    const opening = text.slice(start, start + 30);
    throw new CommandError("usage", line`The quote at ${code(opening)} is never closed. Close it, and send it again.`);
  });
}

export function hasOpenQuote(text: string): boolean {
  return scan(text).some(({ word }) => word === undefined);
}

/** How far it is to the first line end that is neither inside quotes nor after a backslash. */
export function lengthOfFirstLine(text: string): number {
  let length = 0;
  for (const { word, start, end } of scan(text)) {
    if (!word || /(?<!\\\r?)\n/.test(text.slice(length, start))) break;
    length = end;
  }
  return length;
}

/** Each word and where it lies. A quote that is never closed ends the scan, with no word. */
function* scan(text: string): Generator<{ word: Word | undefined; start: number; end: number }> {
  for (let start = matchAt(GAP, text, 0).length; start < text.length; ) {
    const [word, length] = wordAt(text, start);
    const end = start + length;
    yield { word, start, end };
    start = end + matchAt(GAP, text, end).length;
  }
}

function wordAt(text: string, start: number): [word: Word | undefined, length: number] {
  const option = matchAt(OPTION_BEFORE_QUOTE, text, start);
  if (option) return [bareWord(option.replace(/=$/, "")), option.length];
  const bare = matchAt(BARE_WORD, text, start);
  if (!Object.hasOwn(CLOSING_QUOTES, text.charAt(start)) || /^"[^"\\]+":https?:[^"]+$/.test(bare)) {
    return [bareWord(bare), bare.length];
  }
  const end = findClosingQuote(text, start);
  if (end === undefined) return [undefined, text.length - start];
  const inside = text.slice(start + 1, end);
  const unescaped = text[start] === '"' ? inside.replace(/\\(["\\])/g, "$1") : inside;
  return [{ text: unescaped, quoted: true, asTyped: unescaped }, end + 1 - start];
}

/** Writes a value so that `splitWords` reads it back as one word that is no option. */
export function quoteWord(value: string): string {
  const plain = /^[\w./:@%#^+,{}*][\w./:@%#^+,{}*=-]*$/.test(value) && bareWord(value).text === value;
  return plain ? value : `"${value.replace(/["\\]/g, "\\$&")}"`;
}

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? "";
}

// A quote closes only at the end of a word, which lets apostrophes through.
function findClosingQuote(text: string, start: number): number | undefined {
  for (const marks of CLOSING_QUOTES[text.charAt(start)] ?? []) {
    for (let at = start + 1; at < text.length; at++) {
      if (text[start] === '"' && text[at] === "\\") at++;
      else if (marks.includes(text.charAt(at)) && /^[\s\u200B]?$/.test(text.charAt(at + 1))) return at;
    }
  }
  return undefined;
}

function bareWord(typed: string): Word {
  const asTyped = typed.replaceAll("\\ ", " ");
  // Markdown editors put a backslash before what might be markup, and word processors have hyphens of their own.
  const plain = asTyped
    .replace(INVISIBLE, "")
    .replace(/\\([_*#-])/g, "$1")
    .replace(/[\u2010\u2011]/g, "-");
  const unwrapped = WRAPPINGS.reduce((word, wrapping) => word.replace(wrapping, "$1"), plain);
  const text = unwrapped.replace(TRAC_SOURCE, "/$1");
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
