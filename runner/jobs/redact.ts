import { existsSync, realpathSync } from "node:fs";
import type { Block, Content, Document, Inline, Line, Reference } from "../../src/document/document.ts";
import { plainLine } from "../../src/document/plain-text.ts";
import { type Visibility, WITHHELD } from "../../src/history/visibility.ts";
import type { Answer } from "../../src/jobs/completion.ts";
import { mapStrings } from "../../src/map-strings.ts";

/** The fields of a result that hold a readable file's own bytes, which must arrive as they are. */
const CONTENTS = new Set(["text", "diff", "value"]);

/** Takes every hidden path out of an answer, whichever command put it there. */
export function redactAnswer(visibility: Visibility, answer: Answer): Answer {
  const { document, result, error } = answer;
  if (error) return redactFailure(visibility, document, error);
  return {
    document: redactDocument(visibility, document),
    result: mapStrings(result, (text, key) => (CONTENTS.has(key) ? text : redactValue(visibility, text))),
  };
}

function redactFailure(visibility: Visibility, document: Document, error: NonNullable<Answer["error"]>): Answer {
  const [lead] = document;
  const cause = lead?.kind === "paragraph" ? lead.line : [];
  const message = error.message.replace(plainLine(cause), () =>
    plainLine(cause.map((each) => redactInline(visibility, each))),
  );
  // A failure's code blocks are Subversion's words, and not a file's.
  return mapStrings({ document: redactDocument(visibility, document), error: { ...error, message } }, (text) =>
    visibility.redactPaths(text),
  );
}

/** Code blocks are left alone. They hold files, or log messages that the history has already redacted. */
export function redactDocument(visibility: Visibility, document: Document): Document {
  const redactLine = (line: Line): Line => line.map((inline) => redactInline(visibility, inline));
  function redactContent(block: Content): Content {
    if (block.kind === "paragraph") return { ...block, line: redactLine(block.line) };
    if (block.kind === "list") return { ...block, items: block.items.map(redactLine) };
    if (block.kind === "table") return { ...block, rows: block.rows.map((row) => row.map(redactLine)) };
    return block.kind === "heading" ? { ...block, text: visibility.redactPaths(block.text) } : block;
  }
  return document.flatMap((block): Block[] => {
    if (block.kind === "next") return visibility.redactPaths(block.command) === block.command ? [block] : [];
    return [block.kind === "fold" ? { ...block, blocks: block.blocks.map(redactContent) } : redactContent(block)];
  });
}

function redactInline(visibility: Visibility, inline: Inline): Inline {
  if (typeof inline === "string") return visibility.redactPaths(inline);
  if (inline.kind === "reference" && pathsIn(inline.reference).some((path) => visibility.hides(path))) return WITHHELD;
  return { ...inline, text: redactValue(visibility, inline.text) };
}

/** A value that is a single path can contain spaces, at which the search in prose would stop. */
function redactValue(visibility: Visibility, text: string): string {
  const [, path, peg = ""] = /^(\/[^\s/]+\/.*?)(@\d+)?$/.exec(text) ?? [];
  return path !== undefined && visibility.hides(path) ? WITHHELD + peg : visibility.redactPaths(text);
}

function pathsIn(reference: Reference): string[] {
  if (reference.to === "diff") return [reference.old.path, reference.new.path];
  return "path" in reference ? [reference.path] : [];
}

/** Below the cache: a process's folder, a repository's, and a numbered working copy. */
const WORKING_COPY = /^\/cache\/work\/[^/\s]+\/[\da-f]{16}\/\d+(?:\/|\b)/;
const OWN_FILE = /^\/(?:cache|subversion)\b[^\s'"]*/;

/** Subversion names files by where they lie on the runner. A person knows them by their path in the branch. */
export function hideRunnerPaths(stateDir: string, answer: Answer): Answer {
  const spellings = [...new Set([existsSync(stateDir) ? realpathSync(stateDir) : stateDir, stateDir])];
  // Searching is much quicker than copying, and an answer can have tens of thousands of rows.
  const whole = JSON.stringify(answer);
  if (!spellings.some((spelling) => whole.includes(JSON.stringify(spelling).slice(1, -1)))) return answer;
  return mapStrings(answer, (text) => spellings.reduce(withoutFolder, text));
}

function withoutFolder(text: string, stateDir: string): string {
  if (!text.includes(stateDir)) return text;
  const [first = "", ...others] = text.split(stateDir);
  const rewritten = others.map((rest) => {
    if (WORKING_COPY.test(rest)) return rest.replace(WORKING_COPY, (folder) => (folder.endsWith("/") ? "" : "."));
    return OWN_FILE.test(rest) ? rest.replace(OWN_FILE, "(a file of the bot's)") : stateDir + rest;
  });
  return first + rewritten.join("");
}
