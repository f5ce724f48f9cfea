import type { Block, Document, Inline, Line } from "./document.ts";

// A log message or a file could otherwise move the cursor in the terminal that prints the reply.
const TERMINAL_CONTROLS = /(?![\t\n]|\r\n)\p{Cc}/gu;

/** A longer cell overflows its column. Padding every row to match would multiply the size of the table. */
const WIDEST_COLUMN = 300;

export function renderPlainText(document: Document): string {
  return document.map(plainBlock).join("\n\n").replace(TERMINAL_CONTROLS, "\uFFFD");
}

export function plainLine(line: Line): string {
  return line.map(plainInline).join("");
}

/** A table in aligned columns, for anywhere that has only a fixed-width font. */
export function plainTable(columns: string[], rows: Line[][]): string {
  const cells = [columns, ...rows.map((row) => row.map((cell) => plainLine(cell).replace(/\s+/g, " ")))];
  const widthOf = (cell = ""): number => (cell.length > WIDEST_COLUMN ? 0 : cell.length);
  const widths = columns.map((_, column) => cells.reduce((most, row) => Math.max(most, widthOf(row[column])), 0));
  const padded = cells.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)));
  return padded.map((row) => row.join("  ").trimEnd()).join("\n");
}

function plainInline(inline: Inline): string {
  if (typeof inline === "string") return inline;
  return inline.kind === "link" && inline.text !== inline.url ? `${inline.text} (${inline.url})` : inline.text;
}

function plainBlock(block: Block): string {
  switch (block.kind) {
    case "paragraph":
      return plainLine(block.line);
    case "heading":
      return `${block.text}:`;
    case "list":
      return block.items.map((item) => `- ${plainLine(item)}`).join("\n");
    case "table":
      return plainTable(block.columns, block.rows);
    case "code":
      return block.text;
    case "fold":
      return `${block.title}:\n${block.blocks.map(plainBlock).join("\n\n")}`;
    case "next":
      return `${block.lead}: /fcm ${block.command}`;
  }
}
