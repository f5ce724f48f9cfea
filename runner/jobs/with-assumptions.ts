import { type Document, type Line, paragraph } from "../../src/document/document.ts";
import { plainLine } from "../../src/document/plain-text.ts";

/** Says each assumption once, straight after the outcome, or before it if that leads into a list. */
export function withAssumptions(document: Document, assumptions: readonly Line[]): Document {
  const distinct = new Map(assumptions.map((each) => [plainLine(each), paragraph(each)]));
  const [lead] = document;
  const at = lead?.kind === "paragraph" && !plainLine(lead.line).endsWith(":") ? 1 : 0;
  return document.toSpliced(at, 0, ...distinct.values());
}
