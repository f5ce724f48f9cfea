/** A stretch of a paragraph that is not prose. */
export interface MarkdownInline {
  kind: "code" | "html" | "definition";
  start: number;
  end: number;
}

const ATTRIBUTE = /[ \t\r\n]+[a-z_:][\w.:-]*(?:[ \t\r\n]*=[ \t\r\n]*(?:[^ \t\r\n"'=<>`]+|'[^']*'|"[^"]*"))?/;
export const HTML_TAG = new RegExp(
  String.raw`<[a-z][a-z\d-]*(?:${ATTRIBUTE.source})*[ \t\r\n]*/?>|</[a-z][a-z\d-]*[ \t\r\n]*>`,
  "iy",
);
const AUTOLINK = /<[a-z][a-z\d+.-]{1,31}:[^\p{Cc} <>]*>|<[\w.#$%&'*+/=?^`{|}~-]+@[a-z\d][a-z\d.-]*>/iuy;

/** HTML that runs to a fixed ending, which is looked for from `skip` characters in. */
const DELIMITED_HTML = [
  { opening: /<!--/y, ending: "-->", skip: 2 },
  { opening: /<\?/y, ending: "?>", skip: 2 },
  { opening: /<!\[CDATA\[/y, ending: "]]>", skip: 9 },
  { opening: /<![a-z]/iy, ending: ">", skip: 2 },
];

const DEFINITION = new RegExp(
  [
    /\s*\[(?!\s*\])(?:[^\\[\]]|\\.){1,999}\]:/,
    /\s*(?:<(?:[^\\<>\r\n]|\\.)*>|[^\s<]\S*)/,
    /(?:\s+(?:"(?:[^\\"]|\\.)*"|'(?:[^\\']|\\.)*'|\((?:[^\\)]|\\.)*\)))?/,
    /[ \t]*(?=[\r\n]|$)/,
  ]
    .map(({ source }) => source)
    .join(""),
  "sy",
);

/** The link definitions that a paragraph starts with, then its code spans and its HTML, in one pass. */
export function* markdownInlines(paragraph: string): Generator<MarkdownInline> {
  const endOf = (pattern: RegExp, start: number): number | undefined => {
    pattern.lastIndex = start;
    return pattern.test(paragraph) ? pattern.lastIndex : undefined;
  };
  const runs = backtickRuns(paragraph);
  const absentEndings = new Set<string>();

  function endOfCode(from: number, length: number): number | undefined {
    const ahead = runs.get(length) ?? [];
    while ((ahead.at(-1) ?? from) < from) ahead.pop();
    const closing = ahead.at(-1);
    return closing === undefined ? undefined : closing + length;
  }

  function endOfHtml(start: number): number | undefined {
    const form = DELIMITED_HTML.find(({ opening }) => endOf(opening, start));
    if (!form) return endOf(HTML_TAG, start);
    const at = absentEndings.has(form.ending) ? -1 : paragraph.indexOf(form.ending, start + form.skip);
    if (at >= 0) return at + form.ending.length;
    absentEndings.add(form.ending);
    return undefined;
  }

  const marks = /\\[\\`<]|`+|</g;
  for (let end = endOf(DEFINITION, 0); end !== undefined; end = endOf(DEFINITION, end)) {
    yield { kind: "definition", start: marks.lastIndex, end };
    marks.lastIndex = end;
  }
  for (let found = marks.exec(paragraph); found; found = marks.exec(paragraph)) {
    const { index: start, 0: mark } = found;
    if (mark.startsWith("\\")) continue;
    const link = mark === "<" ? endOf(AUTOLINK, start) : undefined;
    const end = link ?? (mark === "<" ? endOfHtml(start) : endOfCode(start + mark.length, mark.length));
    if (end === undefined) continue;
    marks.lastIndex = end;
    if (link === undefined) yield { kind: mark === "<" ? "html" : "code", start, end };
  }
}

/** Where the runs of backticks of each length start, last first. */
function backtickRuns(text: string): Map<number, number[]> {
  const runs = new Map<number, number[]>();
  for (const { index, 0: run } of text.matchAll(/`+/g)) {
    const starts = runs.get(run.length) ?? [];
    starts.push(index);
    runs.set(run.length, starts);
  }
  for (const starts of runs.values()) starts.reverse();
  return runs;
}
