import { scanWords } from "./words.ts";

export const MASK = "…";

const DASHES = String.raw`(?:\\?[-\u2010-\u2015\u2212]){1,3}`;
const QUOTES = "\"'`“”„«»‘’‚";
const GAP = String.raw`(?:[\s\u200B-\u200F\u2060]|\\\r?\n)`;

/** `--password X` and `--password=X`, or a setting such as `servers:global:http-proxy-password=X`. */
const LEAD = new RegExp(
  String.raw`(?<![\w/.])${DASHES}passw(?:or)?d[${QUOTES}]?(?:${GAP}*[=:]${GAP}*|${GAP}+)|[:_-]pass(?:word|wd|phrase)=`,
  "gi",
);
const QUOTED = new RegExp(String.raw`(?:\\.|[^\\])*?(?:(?=[${QUOTES}](?:\s|$))|\\?$)`, "sy");
/** A shell joins the quoted parts of `a"b c"` into one word. */
const BARE = /(?:\\.|"[^"\n]{0,200}"(?!\w)|'[^'\n]{0,200}'(?!\w)|\S)*/sy;
/** Up to the last `@` before the path, because people do not escape one in a password. A port is none. */
const IN_URL = /(:\/\/[^\s/:[]*:)(?!\d*\/|\d+@\d+(?!\S))([^\s/]+|[^\s@]{1,100})(?=@)/g;

/** The command line with each password replaced by `MASK`. A quoted log message may still speak of `--password`. */
export function maskPasswords(line: string): string {
  return findPasswords(line).masked;
}

/** The same, with the passwords that were taken out. */
export function findPasswords(line: string): { masked: string; passwords: string[] } {
  const passwords: string[] = [];
  const take = (password: string): string => {
    if (password !== "" && password !== MASK) passwords.push(password);
    return password && MASK;
  };
  let [masked, done] = ["", 0];
  for (const { start, end } of /pass/i.test(line) ? proseIn(line) : []) {
    masked += maskOptions(line.slice(done, start), take) + line.slice(start, end);
    done = end;
  }
  masked += maskOptions(line.slice(done), take);
  return { masked: masked.replace(IN_URL, (_, lead: string, password: string) => lead + take(password)), passwords };
}

/** Only the passwords in URLs, which is all that can be told apart in prose. */
export function maskUrlPasswords(text: string): string {
  return text.replace(IN_URL, `$1${MASK}`);
}

/** The quoted words that are a person's own text: a log message, a search or a property's value. */
function* proseIn(line: string): Generator<{ start: number; end: number }> {
  let previous = "";
  let setsProperty = false;
  for (const { kind, start, end } of scanWords(line)) {
    const isValue = setsProperty && !previous.startsWith("-");
    if (kind === "quoted" && (isValue || /^-(?:[a-z]{0,3}m|message|search)$/i.test(previous))) yield { start, end };
    previous = kind === "bare" || kind === "option" ? plainSpelling(line.slice(start, end)) : "";
    setsProperty ||= /^(?:propset|pset|ps)$/i.test(previous);
  }
}

function plainSpelling(word: string): string {
  return word.replace(new RegExp(`^${DASHES}`), "-").replace(/=$/, "");
}

function maskOptions(text: string, take: (password: string) => string): string {
  let [masked, done] = ["", 0];
  for (const { 0: lead, index } of text.matchAll(LEAD)) {
    if (index < done) continue;
    const after = index + lead.length;
    const quoted = QUOTES.includes(text[after] ?? " ");
    // The quote may have opened before the option, as in "--password=two words".
    const enclosed = lead.endsWith("=") && opensQuote(text.slice(done, index));
    const [start, pattern] = [after + Number(quoted), quoted || enclosed ? QUOTED : BARE];
    pattern.lastIndex = start;
    const password = pattern.exec(text)?.[0] ?? "";
    masked += text.slice(done, start) + take(password);
    done = start + password.length;
  }
  return masked + text.slice(done);
}

function opensQuote(before: string): boolean {
  const word = before.split(/\s/).at(-1) ?? "";
  return QUOTES.includes(word.replace(/^[^=]*=/, "")[0] ?? " ") || QUOTES.includes(word[0] ?? " ");
}
