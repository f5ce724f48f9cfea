import { consoleUrl } from "../document/console-path.ts";
import { type Content, code, type Document, type Line, paragraph, strong } from "../document/document.ts";

/** A stretch of one line, in one style. With a `url` it is a link. */
export interface Span {
  style: "text" | "code" | "strong";
  text: string;
  url?: string;
}

/** Put inside markup that has no escape, so that the service no longer recognises it. */
export const ZERO_WIDTH_SPACE = "\u200B";

/** Text with no line end or control character, by any service's idea of them. */
export function oneLine(text: string): string {
  return text.toWellFormed().replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}

/**
 * A line as spans that are safe to mark up one by one: none is empty, and no two neighbours are alike.
 * Text that matches `active` becomes code, for services that would link or expand it however it was escaped.
 */
export function flattenLine(line: Line, publicUrl: string | undefined, active?: RegExp): Span[] {
  const spans = line.map((inline): Span => {
    if (typeof inline === "string") return { style: "text", text: oneLine(inline) };
    const text = oneLine(inline.text);
    if (inline.kind === "link") return { style: "text", text: text.trim() || inline.url, url: inline.url };
    if (inline.kind !== "reference") return { style: inline.kind, text };
    const isName = inline.reference.to === "source" || inline.reference.to === "changeset";
    return { style: isName ? "code" : "text", text, url: consoleUrl(publicUrl, inline.reference) };
  });
  const joined = joinAlike(spans);
  return active ? joinAlike(joined.flatMap((span) => quoteMatches(span, active))) : joined;
}

function quoteMatches(span: Span, active: RegExp): Span[] {
  if (span.style === "code" || !active.test(span.text)) return [span];
  if (span.url !== undefined) return [{ ...span, style: "code" }];
  const parts = span.text.split(new RegExp(`(${active.source})`, active.flags));
  return parts.map((text, index) => ({ style: index % 2 ? "code" : "text", text }));
}

function joinAlike(spans: Span[]): Span[] {
  const joined: Span[] = [];
  for (const span of spans.filter(({ text }) => text !== "")) {
    const last = joined.at(-1);
    if (last?.style === span.style && last.url === undefined && span.url === undefined) last.text += span.text;
    else joined.push({ ...span });
  }
  return joined;
}

/** A URL with nothing in it that any markup reads as its end. */
export function inertUrl(url: string): string {
  const encode = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const { href } = new URL(url);
  const pathAt = href.indexOf("/", "https://".length);
  return href.slice(0, pathAt) + href.slice(pathAt).replace(/[!"'()*@[\\\]^`{|}]/g, encode);
}

/** A document for markup that has no folds or buttons. A fold's title and the next step become paragraphs. */
export function unfold(document: Document): Content[] {
  return document.flatMap((block) => {
    if (block.kind === "fold") return [paragraph([strong(block.title)]), ...block.blocks];
    if (block.kind === "next") return [paragraph([`${block.lead}: `, code(`/fcm ${block.command}`)])];
    return [block];
  });
}
