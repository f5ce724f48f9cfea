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
const GAP = /(?:[\s\u200B-\u200F\u202A-\u202E\u2060\u2066-\u2069]|\\\r?\n)*/y;
const COMMENT = /<!--.*?(?:-->|$)/my;
/** A shell's comment, as FCM's guide has after its examples. `#23`, and `# 23` too, is meant as a ticket. */
const REMARK = /#+(?!\S)(?![^\S\n]+\d+[^\S\n]*$).*/my;
const OPTION_BEFORE_QUOTE = /(?:[-\u2010-\u2015\u2212]+(?:\w[\w-]*|-)=|[-\u2010-\u2015\u2212][a-zA-Z])(?=["'“”„«‘’])/y;
const BARE_WORD = /(?:\\ |\S)+/y;
const TEXTILE_LINK = /"[^"\\\s]+":https?:[^"\s]+(?!\S)/y;

/** Where a word lies. An `option` has its quoted value straight after it, and an `open` quote is never closed. */
interface Token {
  kind: "bare" | "option" | "quoted" | "open";
  start: number;
  end: number;
}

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
  return Array.from(scanWords(text), ({ kind, start, end }) => {
    const typed = text.slice(start, end);
    if (kind === "quoted") return quotedWord(typed);
    if (kind !== "open") return bareWord(kind === "option" ? typed.replace(/=$/, "") : typed);
    const opening = text.slice(start, start + 30);
    throw new CommandError("usage", line`The quote at ${code(opening)} is never closed. Close it, and send it again.`);
  });
}

export function hasOpenQuote(text: string): boolean {
  return scanWords(text).some(({ kind }) => kind === "open");
}

/** How far it is to the first line end that is neither inside quotes nor after a backslash. */
export function lengthOfFirstLine(text: string): number {
  let length = 0;
  for (const { kind, start, end } of scanWords(text)) {
    if (kind === "open" || /(?<!\\\r?)\n/.test(text.slice(length, start))) break;
    length = end;
  }
  return length;
}

/** Finds each word. A search that fails is remembered and not made again, which keeps the time linear. */
export function* scanWords(text: string): Generator<Token> {
  const absentQuotes = new Set<string>();
  let unclosedUpTo = 0;
  for (let at = matchAt(GAP, text, 0).length; at < text.length; at += matchAt(GAP, text, at).length) {
    const remark = matchAt(REMARK, text, at);
    if (remark) {
      at += remark.length;
      continue;
    }
    const comment = at < unclosedUpTo ? "" : matchAt(COMMENT, text, at);
    if (comment.slice("<!--".length).endsWith("-->")) {
      at += comment.length;
      continue;
    }
    unclosedUpTo = Math.max(unclosedUpTo, at + comment.length);
    const token = tokenAt(text, at, absentQuotes);
    yield token;
    at = token.end;
  }
}

function tokenAt(text: string, start: number, absentQuotes: Set<string>): Token {
  const option = matchAt(OPTION_BEFORE_QUOTE, text, start);
  if (option) return { kind: "option", start, end: start + option.length };
  if (!Object.hasOwn(CLOSING_QUOTES, text.charAt(start)) || matchAt(TEXTILE_LINK, text, start)) {
    return { kind: "bare", start, end: start + matchAt(BARE_WORD, text, start).length };
  }
  const closing = findClosingQuote(text, start, absentQuotes);
  return closing === undefined
    ? { kind: "open", start, end: text.length }
    : { kind: "quoted", start, end: closing + 1 };
}

function quotedWord(typed: string): Word {
  const inside = typed.slice(1, -1);
  const text = typed.startsWith('"') ? inside.replace(/\\(["\\])/g, "$1") : inside;
  return { text, quoted: true, asTyped: text };
}

/** Writes a value so that `splitWords` reads it back as one word that is no option. */
export function quoteWord(value: string): string {
  const plain = /^[\w./:@%#^+,{}*][\w./:@%#^+,{}*=-]*$/.test(value) && bareWord(value).text === value;
  return plain && !/^#+$/.test(value) ? value : `"${value.replace(/["\\]/g, "\\$&")}"`;
}

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? "";
}

// A quote closes only at the end of a word, which lets apostrophes through.
function findClosingQuote(text: string, start: number, absent: Set<string>): number | undefined {
  for (const marks of CLOSING_QUOTES[text.charAt(start)] ?? []) {
    const search = text.charAt(start) + marks;
    if (absent.has(search)) continue;
    for (let at = start + 1; at < text.length; at++) {
      if (text[start] === '"' && text[at] === "\\") at++;
      else if (marks.includes(text.charAt(at)) && /^[\s\u200B]?$/.test(text.charAt(at + 1))) return at;
    }
    absent.add(search);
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
