import type { ComponentChildren } from "preact";

/** Invisible characters, and those that reorder the text around them. */
const UNSEEN = /((?!\t)[\p{Cc}\u00ad\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff])/u;

/** One line of text, with the code of each such character in its place. */
export function reveal(text: string): ComponentChildren {
  if (!UNSEEN.test(text)) return text;
  const codeOf = (character: string): string =>
    `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  return text
    .split(UNSEEN)
    .map((part, index) => (index % 2 === 0 ? part : <span class="special" data-code={codeOf(part)} />));
}
