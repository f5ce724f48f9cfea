import { findPasswords, maskUrlPasswords } from "../../src/commands/mask-passwords.ts";
import { parseCommand } from "../../src/commands/parse-command.ts";
import { splitWords } from "../../src/commands/words.ts";
import { markdownCommands } from "../../src/comments/markdown-commands.ts";
import { redmineCommands } from "../../src/comments/redmine-commands.ts";
import { slackCommand } from "../../src/comments/slack-command.ts";
import { tracCommands } from "../../src/comments/trac-commands.ts";
import { readSoleCommand } from "../../src/comments/typed-command.ts";
import { parseLayout } from "../../src/conventions/layout.ts";
import { parseRevisionProperty } from "../../src/conventions/revision-keywords.ts";
import { readSiteKeywords } from "../../src/conventions/site-keywords.ts";
import { formatCsv } from "../../src/document/csv.ts";
import { code, codeBlock, type Document, paragraph, strong, table } from "../../src/document/document.ts";
import { renderPlainText } from "../../src/document/plain-text.ts";
import { shorten } from "../../src/document/shorten.ts";
import { parseMergeinfo } from "../../src/history/mergeinfo.ts";
import * as records from "../../src/history/records.ts";
import { renderMarkdown } from "../../src/markup/markdown.ts";
import { renderRedmineNote } from "../../src/markup/redmine-note.ts";
import { renderSlackMessage } from "../../src/markup/slack-blocks.ts";
import { renderTracWiki } from "../../src/markup/trac-wiki.ts";
import { conflictRegions } from "../../src/patches/conflict-regions.ts";
import { withoutMergeinfo } from "../../src/patches/mergeinfo-noise.ts";
import { readPatch } from "../../src/patches/read-patch.ts";

export interface Parser {
  name: string;
  read(text: string): unknown;
  /** What the input starts with, to get it past the parser's first checks. */
  start?: string;
  fragments: string[];
}

const GAPS = [" ", "\n", "\t", "\r\n", "a", "1"];
const WORDS = [...GAPS, "“a “ ", "<!-- ", '"a"\u200B', "“", "”", '"', "'", "\\", "-", "—", "=", "[", "@", "fcm "];
const COMMENT = [...WORDS, "\n/fcm “", "\n/fcm a", "`", "```", " ~~~", "> ", "*", "From: ", "On "];
const MARKDOWN = [...COMMENT, "- ", "- a\n", "1. ", "[a]: ", "<a b='", "<?", "<![CDATA[", "<details>", "> a\nb\n"];
const GITHUB = [
  "](",
  ']( "',
  "][",
  "://",
  "[^a]: ",
  "\n===",
  "[a]: b\n",
  "a|b\n-|-\n",
  "|",
  "\n-|-",
  "\n\n<pre>",
  '\n<div a="',
];
const PASSWORDS = [...WORDS, "--password ", "--password=", '-password "', "_passwd=", "://", "://a:", ":", "/", "-m "];
const MAIL = ["Content-Type: a\n", "Content-Transfer-Encoding: base64\n\n", " boundary=a\n", "From a "];
const REDMINE = ["{{a(", "\n{{a\n", "<pre>", "</pre>", "<code", "\nbq(", ".", ".:"];
const PROSE = [...GAPS, ..."`*_$@#:!|<&~{(/.", "r1 ", "AbCd", "a://", "{{a(", "<pre>", "```"];
const SETTINGS = [...GAPS, ..."=#/\\:,-{[", "a\\\n", "a = 1\n", "/a:1-2\n"];
const RECORDS = [...GAPS, ..."@:#[", "Merged into ", "a: ", "a@1", " cf. ", "\nCustom merge into ", "revert r1"];
const MARKERS = ["<<<<<<< .working\n", "||||||| .merge-left", "=======\n", ">>>>>>> .merge-right"];
const HEADERS = ["Index: a\n", "diff --git a/a b/a\n", "--- a\n", "+++ a\n", "@@ -1 +1 @@\n-a\n+b\n", "-- \n1.1"];
const PATCH = [...GAPS, ...HEADERS, ..."=(+-", "\nProperty changes on: a\n", "Added: a\n", "## ", "Only in a: b\n"];

function comments(name: string, read: Parser["read"], fragments: string[]): Parser {
  return { name: `Comments in ${name}`, read, start: "/fcm whoami ", fragments };
}

/** Gives a renderer the text in every kind of block, whole and in pieces. */
function replies(name: string, render: (document: Document) => unknown): Parser {
  function read(text: string): unknown {
    const pieces = text.match(/.{1,100}/gs) ?? [];
    const rows = [text, ...pieces].map((cell) => [cell, "a"]);
    return render([paragraph([text, code(text), strong(text)]), table(["A", "B"], rows), codeBlock(text)]);
  }
  return { name, read, fragments: PROSE };
}

function readKeywords(text: string): unknown {
  return readSiteKeywords(["keyword.cfg"], { read: (path: string) => ({ path, text }), variables: {} });
}

function readRecords(text: string): unknown {
  const { mergeRecords, customRecords, reversedRecords, revertedInProse, readsAsRecord, ticketsIn } = records;
  return [mergeRecords, customRecords, reversedRecords, revertedInProse, readsAsRecord, ticketsIn].map((read) =>
    read(text),
  );
}

/** Everything that reads people's text, with the fragments that mean something to it. */
export const PARSERS: Parser[] = [
  comments("Markdown", markdownCommands, [...MARKDOWN, ...GITHUB]),
  comments("Trac", tracCommands, [...COMMENT, "\n{{{", "}}}", "#!"]),
  comments("Textile", (text) => redmineCommands(text, "textile"), [...COMMENT, ...REDMINE]),
  comments("Redmine's Markdown", (text) => redmineCommands(text, "markdown"), [...MARKDOWN, ...REDMINE]),
  comments("chat", (text) => [readSoleCommand(text), slackCommand(text)], [...COMMENT, "<a:", "|", "&lt;"]),
  { name: "Words", read: splitWords, fragments: WORDS },
  { name: "Commands", read: parseCommand, start: "log ", fragments: [...WORDS, "-v ", "-r1 "] },
  {
    name: "Passwords",
    read: (text: string) => [findPasswords(text), maskUrlPasswords(text)],
    start: "pass ",
    fragments: PASSWORDS,
  },
  { name: "Log messages", read: readRecords, fragments: RECORDS },
  { name: "Keyword files", read: readKeywords, start: "location[a] = ", fragments: SETTINGS },
  { name: "Revision keywords", read: parseRevisionProperty, fragments: SETTINGS },
  { name: "Layouts", read: parseLayout, fragments: SETTINGS },
  { name: "Mergeinfo", read: parseMergeinfo, start: "/a:", fragments: SETTINGS },
  { name: "Conflict markers", read: conflictRegions, fragments: [...GAPS, ...MARKERS] },
  {
    name: "Patches",
    read: (text: string): unknown => readPatch(Buffer.from(text)),
    start: "Index: a\n--- a\n+++ a\n",
    fragments: PATCH,
  },
  {
    name: "Patches from git",
    read: (text: string): unknown => readPatch(Buffer.from(text)),
    start: "diff --git a/a b/a\n",
    fragments: [
      ...PATCH,
      ...MAIL,
      "rename from a\n",
      "new file mode 100644\n",
      "GIT binary patch\nliteral 1\n",
      "\\ No newline\n",
    ],
  },
  { name: "Diffs", read: withoutMergeinfo, fragments: PATCH },
  { name: "CSV", read: (text: string) => formatCsv([[text]]), fragments: [...GAPS, ...'",='] },
  replies("Plain text", renderPlainText),
  replies("Replies in Markdown", (document) => renderMarkdown(document, undefined)),
  replies("Replies in Trac", (document) => renderTracWiki(document, { publicUrl: undefined, repositoryOf: () => "" })),
  replies("Replies in Textile", (document) => renderRedmineNote(document, undefined, "textile")),
  replies("Replies in Redmine's Markdown", (document) => renderRedmineNote(document, undefined, "markdown")),
  replies("Replies in Slack", (document) => renderSlackMessage(document, undefined)),
  replies("Shortening", (whole) => shorten(whole, paragraph("…"), (cut) => renderPlainText(cut).length <= 3000)),
];
