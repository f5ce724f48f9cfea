import type { Aside } from "./find-commands.ts";

/** Markdown's fences mean nothing to Trac or Textile, but people type them there out of habit, and mean code. */
export function fencedBlockAt(text: string, start: number): Aside | undefined {
  const fenced = /[ \t]*(`{3,}(?!`)|~{3,}(?!~))[^`~\n]*\n([\s\S]*?)(?:(?<=\n)[ \t]*\1[`~]*[ \t]*(?=\r?\n|$)|$)/y;
  fenced.lastIndex = start;
  const [source, , code] = fenced.exec(text) ?? [];
  return source === undefined ? undefined : { start, end: start + source.length, code };
}
