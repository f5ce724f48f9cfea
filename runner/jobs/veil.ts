import type { Block, Content, Document, Inline, Line, Reference } from "../../src/document/document.ts";
import { plainLine } from "../../src/document/plain-text.ts";
import { type Boundary, WITHHELD } from "../../src/history/boundary.ts";
import type { Answer } from "../../src/jobs/completion.ts";
import { mapStrings } from "../../src/map-strings.ts";

/** The fields of a result that hold a readable file's own bytes, which must arrive as they are. */
const CONTENTS = new Set(["text", "diff", "value"]);

/** Takes every hidden path out of an answer, whichever command put it there. */
export function veilAnswer(boundary: Boundary, answer: Answer): Answer {
  const { document, result, error } = answer;
  if (error) return veilFailure(boundary, document, error);
  return {
    document: veilDocument(boundary, document),
    result: mapStrings(result, (text, key) => (CONTENTS.has(key) ? text : veilValue(boundary, text))),
  };
}

function veilFailure(boundary: Boundary, document: Document, error: NonNullable<Answer["error"]>): Answer {
  const [lead] = document;
  const cause = lead?.kind === "paragraph" ? lead.line : [];
  const message = error.message.replace(plainLine(cause), () =>
    plainLine(cause.map((each) => veilInline(boundary, each))),
  );
  // A failure's code blocks are Subversion's words, and not a file's.
  return mapStrings({ document: veilDocument(boundary, document), error: { ...error, message } }, (text) =>
    boundary.veil(text),
  );
}

/** Code blocks are left alone, because they hold files, and log messages that the history has veiled already. */
export function veilDocument(boundary: Boundary, document: Document): Document {
  const veilLine = (line: Line): Line => line.map((inline) => veilInline(boundary, inline));
  function veilContent(block: Content): Content {
    if (block.kind === "paragraph") return { ...block, line: veilLine(block.line) };
    if (block.kind === "list") return { ...block, items: block.items.map(veilLine) };
    if (block.kind === "table") return { ...block, rows: block.rows.map((row) => row.map(veilLine)) };
    return block.kind === "heading" ? { ...block, text: boundary.veil(block.text) } : block;
  }
  return document.flatMap((block): Block[] => {
    if (block.kind === "next") return boundary.veil(block.command) === block.command ? [block] : [];
    return [block.kind === "fold" ? { ...block, blocks: block.blocks.map(veilContent) } : veilContent(block)];
  });
}

function veilInline(boundary: Boundary, inline: Inline): Inline {
  if (typeof inline === "string") return boundary.veil(inline);
  if (inline.kind === "reference" && pathsIn(inline.reference).some((path) => boundary.hides(path))) return WITHHELD;
  return { ...inline, text: veilValue(boundary, inline.text) };
}

/** A value that is one path or location can hold spaces, at which a search of prose would stop. */
function veilValue(boundary: Boundary, text: string): string {
  const [, path, peg = ""] = /^(\/[^\s/]+\/.*?)(@\d+)?$/.exec(text) ?? [];
  return path !== undefined && boundary.hides(path) ? WITHHELD + peg : boundary.veil(text);
}

function pathsIn(reference: Reference): string[] {
  if (reference.to === "diff") return [reference.old.path, reference.new.path];
  return "path" in reference ? [reference.path] : [];
}
