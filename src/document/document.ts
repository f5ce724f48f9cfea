import { z } from "zod";

const pinnedPath = z.object({ path: z.string(), revision: z.number().int() });

/** Something in a repository that each service can link to in its own way. Paths start at the repository's root. */
const referenceSchema = z.discriminatedUnion("to", [
  z.object({ to: z.literal("source"), project: z.string(), path: z.string(), revision: z.number().int().optional() }),
  z.object({ to: z.literal("changeset"), project: z.string(), revision: z.number().int() }),
  z.object({ to: z.literal("log"), project: z.string(), path: z.string(), from: z.number(), until: z.number() }),
  z.object({ to: z.literal("diff"), project: z.string(), old: pinnedPath, new: pinnedPath }),
  z.object({ to: z.literal("conflicts"), pending: z.string() }),
  z.object({ to: z.literal("pending"), pending: z.string() }),
  z.object({ to: z.literal("job"), job: z.string() }),
  z.object({ to: z.literal("run"), run: z.string() }),
]);
export type Reference = z.infer<typeof referenceSchema>;

const inlineSchema = z.union([
  z.string(),
  z.object({ kind: z.literal("code"), text: z.string() }),
  z.object({ kind: z.literal("strong"), text: z.string() }),
  z.object({ kind: z.literal("link"), text: z.string(), url: z.url({ protocol: /^https?$/ }) }),
  z.object({ kind: z.literal("reference"), text: z.string(), reference: referenceSchema }),
]);
export type Inline = z.infer<typeof inlineSchema>;

const lineSchema = z.array(inlineSchema);
export type Line = Inline[];

const contentSchemas = [
  z.object({ kind: z.literal("paragraph"), line: lineSchema }),
  z.object({ kind: z.literal("heading"), text: z.string() }),
  z.object({ kind: z.literal("list"), items: z.array(lineSchema) }),
  z.object({ kind: z.literal("table"), columns: z.array(z.string()), rows: z.array(z.array(lineSchema)) }),
  z.object({ kind: z.literal("code"), text: z.string(), language: z.enum(["diff"]).optional() }),
] as const;
const contentSchema = z.discriminatedUnion("kind", contentSchemas);
export type Content = z.infer<typeof contentSchema>;

const blockSchema = z.discriminatedUnion("kind", [
  ...contentSchemas,
  z.object({ kind: z.literal("fold"), title: z.string(), blocks: z.array(contentSchema) }),
  // `pending` asks for Confirm and Cancel buttons, where the service has them.
  z.object({ kind: z.literal("next"), lead: z.string(), command: z.string(), pending: z.string().optional() }),
]);
export type Block = z.infer<typeof blockSchema>;

/** A reply, before any service's markup. Every string in it is literal text: only renderers escape. */
export const documentSchema = z.array(blockSchema);
export type Document = Block[];

type Piece = Inline | Line | number;

export function toLine(piece: Piece): Line {
  if (Array.isArray(piece)) return piece;
  return [typeof piece === "number" ? String(piece) : piece];
}

/** A template tag for text with code and links in it. */
export function line(strings: TemplateStringsArray, ...pieces: Piece[]): Line {
  return strings.flatMap((text, index) => [text, ...toLine(pieces[index] ?? "")]).filter((inline) => inline !== "");
}

export function joinLines(pieces: Piece[], separator: string): Line {
  return pieces.flatMap((piece, index) => (index === 0 ? toLine(piece) : [separator, ...toLine(piece)]));
}

/** The first few items, with commas, and a count of the rest. */
export function firstFew<Item>(items: readonly Item[], show: (item: Item) => Piece, most = 5): Line {
  const shown = joinLines(items.slice(0, most).map(show), ", ");
  return items.length > most ? [...shown, ` and ${items.length - most} more`] : shown;
}

export function code(text: string): Inline {
  return { kind: "code", text };
}

export function strong(text: string): Inline {
  return { kind: "strong", text };
}

export function link(text: string, url: string): Inline {
  return { kind: "link", text, url };
}

export function reference(text: string, target: Reference): Inline {
  return { kind: "reference", text, reference: target };
}

export function paragraph(content: Piece): Content {
  return { kind: "paragraph", line: toLine(content) };
}

export function heading(text: string): Content {
  return { kind: "heading", text };
}

export function list(items: Piece[]): Content {
  return { kind: "list", items: items.map(toLine) };
}

export function table(columns: string[], rows: Piece[][]): Content {
  return { kind: "table", columns, rows: rows.map((row) => row.map(toLine)) };
}

export function codeBlock(text: string, language?: "diff"): Content {
  return { kind: "code", text: text.replace(/\r?\n$/, ""), ...(language && { language }) };
}

export function fold(title: string, ...blocks: Content[]): Block {
  return { kind: "fold", title, blocks };
}

/** What to type next. `command` has no `/fcm` prefix. */
export function next(lead: string, command: string, pending?: string): Block {
  return { kind: "next", lead, command, ...(pending && { pending }) };
}

/**
 * Adds what the writer of a reply could not know. The notes go straight after its first line, which says the outcome,
 * or before it if that leads into a list.
 */
export function withNotes(document: Document, notes: Block[]): Document {
  const [lead] = document;
  const end = lead?.kind === "paragraph" ? lead.line.at(-1) : ":";
  return document.toSpliced(typeof end === "string" && end.endsWith(":") ? 0 : 1, 0, ...notes);
}
