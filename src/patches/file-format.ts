// Text typed in a ticket is Unicode, with the browser's line ends. A file keeps its own encoding and line ends.

export function withLineEnd(text: string, lineEnd: string): string {
  return text.replace(/\r\n|\r|\n/g, lineEnd);
}

/** The line end that the repository must store for a value of `svn:eol-style`. */
export function storedLineEnd(style: string | undefined): string | undefined {
  return new Map([
    ["native", "\n"],
    ["LF", "\n"],
    ["CRLF", "\r\n"],
    ["CR", "\r"],
  ]).get(style?.trim() ?? "");
}

const ALIASES = [
  ["LastChangedRevision", "Revision", "Rev"],
  ["LastChangedDate", "Date"],
  ["LastChangedBy", "Author"],
  ["HeadURL", "URL"],
  ["Id"],
  ["Header"],
];

/** The most bytes that Subversion lets a keyword take, with its two dollar signs. */
const MAX_KEYWORD_BYTES = 255;

/** Gives a function that puts the keywords that a value of `svn:keywords` names into their stored form. */
export function keywordContractor(property: string | undefined): (text: string) => string {
  const names = new Set(
    (property?.split(/\s+/) ?? []).flatMap((word) => {
      if (word.includes("=")) return word.slice(0, word.indexOf("="));
      return ALIASES.find((group) => group.some((name) => name.toLowerCase() === word.toLowerCase())) ?? [];
    }),
  );
  if (names.size === 0) return (text) => text;
  // The closing dollar sign is left unread, as it may open the next keyword.
  return (text) =>
    text.replace(/\$([^$:\r\n]+)(::?)( [^$\r\n]*)(?=\$)/g, (whole, name: string, colons: string, value: string) => {
      if (!names.has(name) || whole.length >= MAX_KEYWORD_BYTES) return whole;
      if (colons === ":") return value.endsWith(" ") ? `$${name}` : whole;
      return /[ #]$/.test(value) ? `$${name}::${" ".repeat(value.length)}` : whole;
    });
}
