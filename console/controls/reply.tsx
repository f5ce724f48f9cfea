import type { ComponentChildren, VNode } from "preact";
import { pagePaths } from "../../src/console/page-paths.ts";
import { consolePath, withQuery } from "../../src/document/console-path.ts";
import type { Block, Document, Inline, Line } from "../../src/document/document.ts";

/** Draws a reply. Every string becomes a text node, so nothing in one can be markup. */
export function Reply({ document }: { document: Document }): VNode {
  return <div class="reply">{document.map(drawBlock)}</div>;
}

function drawBlock(block: Block): VNode {
  switch (block.kind) {
    case "paragraph":
      return <p>{drawLine(block.line)}</p>;
    case "heading":
      return <p class="subheading">{block.text}</p>;
    case "list":
      return <ul>{block.items.map(drawItem)}</ul>;
    case "table":
      return (
        <Scroller>
          <table>
            <thead>
              <tr>{block.columns.map(drawHeader)}</tr>
            </thead>
            <tbody>{block.rows.map(drawRow)}</tbody>
          </table>
        </Scroller>
      );
    case "code":
      return (
        <Scroller>
          <pre>{block.language === "diff" ? block.text.split(/^/m).map(drawDiffLine) : block.text}</pre>
        </Scroller>
      );
    case "fold":
      return (
        <details>
          <summary>{block.title}</summary>
          {block.blocks.map(drawBlock)}
        </details>
      );
    case "next":
      return (
        <p class="next">
          {block.lead}: <a href={withQuery(pagePaths.commands, { line: block.command })}>{block.command}</a>
        </p>
      );
  }
}

function Scroller({ children }: { children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll only what it can focus.
    <div class="scroller" tabIndex={0}>
      {children}
    </div>
  );
}

function drawItem(item: Line): VNode {
  return <li>{drawLine(item)}</li>;
}

function drawHeader(column: string): VNode {
  return column === "" ? <td /> : <th scope="col">{column}</th>;
}

function drawRow(cells: Line[]): VNode {
  return <tr>{cells.map(drawCell)}</tr>;
}

function drawCell(cell: Line): VNode {
  return <td>{drawLine(cell)}</td>;
}

function drawDiffLine(text: string): ComponentChildren {
  if (/^(\+\+\+|---|@@|Index:|===)/.test(text)) return <span class="muted">{text}</span>;
  if (text.startsWith("+")) return <ins>{text}</ins>;
  return text.startsWith("-") ? <del>{text}</del> : text;
}

function drawLine(line: Line): ComponentChildren {
  return line.map(drawInline);
}

function drawInline(inline: Inline): ComponentChildren {
  if (typeof inline === "string") return inline;
  switch (inline.kind) {
    case "code":
      return <code>{inline.text}</code>;
    case "strong":
      return <strong>{inline.text}</strong>;
    case "link":
      return <a href={inline.url}>{inline.text}</a>;
    case "reference":
      return <a href={consolePath(inline.reference)}>{inline.text}</a>;
  }
}
