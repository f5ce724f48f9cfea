import { highlightCode } from "@lezer/highlight";
import { colours } from "./extensions.ts";
import { languageOf } from "./languages.ts";

/** A longer file is left plain, since colouring it all at once would hold up the page. */
const MAX_CHARACTERS = 300_000;

export interface Token {
  text: string;
  /** Its class, or "". */
  colour: string;
}

/** Each line's tokens. */
export function highlightLines(path: string, lines: readonly string[]): Token[][] {
  const source = lines.join("\n");
  const language = source.length <= MAX_CHARACTERS ? languageOf(path) : undefined;
  if (!language) return lines.map((text) => [{ text, colour: "" }]);
  const tokens: Token[][] = [[]];
  highlightCode(
    source,
    language.parser.parse(source),
    colours,
    (text, colour) => tokens.at(-1)?.push({ text, colour }),
    () => tokens.push([]),
  );
  return tokens;
}
