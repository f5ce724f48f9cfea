import { highlightCode } from "@lezer/highlight";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { colours } from "./extensions.ts";
import { languageOf } from "./languages.ts";
import { reveal } from "./reveal.tsx";
import { useMarkedLines } from "./use-marked-lines.ts";

/** The browser lays out only the blocks of lines that are on screen. */
const LINES_IN_PASSAGE = 200;

/** Lines that belong together: from the index `start`, up to the next passage's. */
export interface Passage {
  start: number;
  note?: ComponentChildren;
}

interface Props {
  path: string;
  lines: readonly string[];
  passages?: Passage[];
}

/** A whole file as part of the page, so that the browser can search it. Each line's number is a link to that line. */
export function Listing({ path, lines, passages }: Props): VNode {
  const { first, last, mark } = useMarkedLines();
  const list = useRef<HTMLOListElement>(null);
  const clicked = useRef(0);

  // Highlighting is applied separately, because rendering a long file again is slow.
  const drawn = useMemo(() => {
    const tokens = highlightLines(path, lines);
    return (passages ?? evenPassages(lines.length)).map(({ start, note }, index, all) => {
      const own = tokens.slice(start, all[index + 1]?.start);
      return (
        <li key={start} style={{ "--length": own.length }}>
          {note}
          <div>{own.map((line, offset) => drawLine(line, start + offset + 1))}</div>
        </li>
      );
    });
  }, [path, lines, passages]);

  useLayoutEffect(() => {
    const marked = [...(list.current?.querySelectorAll(".numbered") ?? [])].slice(Math.max(0, first - 1), last);
    for (const line of marked) line.classList.add("marked");
    // After Back, restoring the scroll position takes priority.
    if (![first, last].includes(clicked.current) && history.state === null)
      marked[0]?.scrollIntoView({ block: "center" });
    clicked.current = -1;
    return () => {
      for (const line of marked) line.classList.remove("marked");
    };
  }, [drawn, first, last]);

  function markClicked(event: MouseEvent): void {
    const number = event.target instanceof HTMLElement ? Number(event.target.dataset.line) : Number.NaN;
    if (!number || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    clicked.current = number;
    mark(number, event.shiftKey && first > 0 ? first : number);
  }

  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the keyboard has the Line field, in place of a stop on every line.
    <ol
      class="listing"
      aria-label={path}
      ref={list}
      onClick={markClicked}
      style={{ "--digits": String(lines.length).length }}
    >
      {drawn}
    </ol>
  );
}

function evenPassages(lines: number): Passage[] {
  return Array.from({ length: Math.ceil(lines / LINES_IN_PASSAGE) }, (_, index) => ({
    start: index * LINES_IN_PASSAGE,
  }));
}

function drawLine(tokens: Token[], number: number): VNode {
  return (
    <div class="numbered">
      <a href={`#L${number}`} tabIndex={-1} data-line={number}>
        {number}
      </a>
      <span>
        {tokens.map(({ text, colour }) => (colour ? <span class={colour}>{reveal(text)}</span> : reveal(text)))}
      </span>
    </div>
  );
}

/** A longer file is left plain, since colouring it all at once would hold up the page. */
const MAX_CHARACTERS = 300_000;

export interface Token {
  text: string;
  /** Its class, or "". */
  colour: string;
}

/** Each line's tokens. */
function highlightLines(path: string, lines: readonly string[]): Token[][] {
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
