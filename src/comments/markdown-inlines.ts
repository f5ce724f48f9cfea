/** A stretch of a paragraph that is not prose. One that is `unsure` may be code, HTML or part of a link. */
export interface MarkdownInline {
  kind: "code" | "html" | "definition" | "target" | "unsure";
  start: number;
  end: number;
}

const ATTRIBUTE = /[ \t\r\n]+[a-z_:][\w.:-]*(?:[ \t\r\n]*=[ \t\r\n]*(?:[^ \t\r\n"'=<>`]+|'[^']*'|"[^"]*"))?/;
export const HTML_TAG = new RegExp(
  String.raw`<[a-z][a-z\d-]*(?:${ATTRIBUTE.source})*[ \t\r\n]*/?>|</[a-z][a-z\d-]*[ \t\r\n]*>`,
  "iy",
);
const AUTOLINK = /<[a-z][a-z\d+.-]{1,31}:[^\p{Cc} <>]*>|<[\w.#$%&'*+/=?^`{|}~-]+@[a-z\d][a-z\d.-]*>/iuy;

/** The comments and instructions that every version of CommonMark knows. They disagree on the rest of `<!` and `<?`. */
const PLAIN_COMMENT = /<!--(?!-?>)(?:[^-]|-(?!-))*-->|<\?[^?]*\?>/y;
const COMMENT_ENDINGS = Object.entries({ "<!--": "-->", "<?": "?>", "<!": ">" });
/** GitHub opens no code span with more. */
const MAX_BACKTICKS = 80;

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

/** What follows a link's text, if it has no mark that would mean something else were this no link after all. */
const PLAIN_TARGET = /\]\((?:[^()"'`<\\]|(?<!\s)["']|(?<=\s)(?:"[^"`<\\]*"|'[^'`<\\]*')|\([^()"`<\\]*\))*\)/y;

const LABEL_WITH_MARK = /\]\[[^[\]`<]*[`<]/y;

export function isOnlyDefinitions(paragraph: string): boolean {
  let end = 0;
  for (const inline of markdownInlines(paragraph)) {
    if (inline.kind !== "definition") break;
    end = inline.end;
  }
  return end === paragraph.length;
}

/** The link definitions that a paragraph starts with, then its code spans, HTML and links' targets, in one pass. */
export function* markdownInlines(paragraph: string): Generator<MarkdownInline> {
  const endOf = (pattern: RegExp, start: number): number | undefined => {
    pattern.lastIndex = start;
    return pattern.test(paragraph) ? pattern.lastIndex : undefined;
  };
  const runs = backtickRuns(paragraph);
  const lastEndings = new Map(COMMENT_ENDINGS.map(([, ending]) => [ending, paragraph.lastIndexOf(ending)]));
  let urlEnd = 0;

  function mayBeComment(start: number): boolean {
    const [, ending] = COMMENT_ENDINGS.find(([opening]) => paragraph.startsWith(opening, start)) ?? [];
    return ending !== undefined && (lastEndings.get(ending) ?? -1) > start + 1;
  }

  function endOfCode(from: number, length: number): number | undefined {
    const ahead = runs.get(length) ?? [];
    while ((ahead.at(-1) ?? from) < from) ahead.pop();
    const closing = ahead.at(-1);
    return closing === undefined ? undefined : closing + length;
  }

  // A backtick in a bare URL or a label may be part of the link, and then every later one pairs up differently.
  function isUnsure(mark: string, start: number): boolean {
    if (mark === "](") return endOf(PLAIN_TARGET, start) === undefined;
    if (mark === "][") return endOf(LABEL_WITH_MARK, start) !== undefined;
    if (mark === "<") return mayBeComment(start) && endOf(PLAIN_COMMENT, start) === undefined;
    if (mark.startsWith("`")) return mark.length > MAX_BACKTICKS;
    if (start >= urlEnd) urlEnd = endOf(/[^\s<`]*/y, start) ?? start;
    return paragraph[urlEnd] === "`" || paragraph.startsWith("\\<", urlEnd - 1);
  }

  function spanAt(mark: string, start: number): [kind: MarkdownInline["kind"], end: number | undefined] {
    if (mark.startsWith("`")) return ["code", endOfCode(start + mark.length, mark.length)];
    if (mark !== "<") return ["target", endOf(PLAIN_TARGET, start)];
    const link = endOf(AUTOLINK, start);
    return link === undefined ? ["html", endOf(PLAIN_COMMENT, start) ?? endOf(HTML_TAG, start)] : ["target", link];
  }

  const marks = /\\[\\`<]|`+|<|\][([]|:\/\/|www\./g;
  for (let end = endOf(DEFINITION, 0); end !== undefined; end = endOf(DEFINITION, end)) {
    yield { kind: "definition", start: marks.lastIndex, end };
    marks.lastIndex = end;
  }
  for (let found = marks.exec(paragraph); found; found = marks.exec(paragraph)) {
    const { index: start, 0: mark } = found;
    if (mark.startsWith("\\")) continue;
    if (isUnsure(mark, start)) {
      const last = Math.max(start, ...Array.from("`>)]", (closing) => paragraph.lastIndexOf(closing)));
      yield { kind: "unsure", start, end: last + 1 };
      return;
    }
    const [kind, end] = spanAt(mark, start);
    if (end === undefined) continue;
    marks.lastIndex = end;
    yield { kind, start, end };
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
