import * as fc from "fast-check";
import type { Nodes } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { gfmFromMarkdown } from "mdast-util-gfm";
import { gfm } from "micromark-extension-gfm";
import { describe, expect, test } from "vitest";
import { markdownCommands } from "../../src/comments/markdown-commands.ts";
import { redmineCommands } from "../../src/comments/redmine-commands.ts";
import { tracCommands } from "../../src/comments/trac-commands.ts";
import {
  code,
  codeBlock,
  type Document,
  fold,
  line,
  list,
  next,
  paragraph,
  reference,
  table,
} from "../../src/document/document.ts";
import { renderPlainText } from "../../src/document/plain-text.ts";
import { cutNotice, shorten } from "../../src/document/shorten.ts";
import { GITHUB, MATTERMOST, renderMarkdown } from "../../src/markup/markdown.ts";
import { renderRedmineNote } from "../../src/markup/redmine-note.ts";
import { renderSlackMessage } from "../../src/markup/slack-blocks.ts";
import { splitDiff } from "../../src/markup/trac-diff.ts";
import { renderTracWiki } from "../../src/markup/trac-wiki.ts";
import { sectionsOf } from "../fakes/slack.ts";
import { awkwardReply, awkwardText, visible } from "./awkward-text.ts";

const RUNS = { seed: 4, numRuns: 600 };
const CONSOLE = "https://fcm.example.org";
const trac = (document: Document, repository = "") =>
  renderTracWiki(document, {
    publicUrl: CONSOLE,
    repositoryOf: (project) => (project === "um" ? repository : undefined),
  });

const nodesOf = (node: Nodes): Nodes[] => [node, ...("children" in node ? node.children.flatMap(nodesOf) : [])];

describe.each([
  ["GitHub", GITHUB, /(?<!\w)@\w|#\d|\bGH-\d|(?<!\w):smile:/],
  ["Mattermost", MATTERMOST, /(?<!\w)@\w|[#~]\w|(?<!\w):smile:/],
])("in %s's Markdown", (_, dialect, linked) => {
  test("any text reads back as itself, with no markup, mention or link of its own", () =>
    fc.assert(
      fc.property(awkwardReply, ({ document, text, links }) => {
        const markdown = renderMarkdown(document, CONSOLE, dialect);
        const nodes = nodesOf(fromMarkdown(markdown, { extensions: [gfm()], mdastExtensions: [gfmFromMarkdown()] }));
        const valuesOf = (...types: string[]) =>
          nodes.flatMap((node) => (types.includes(node.type) && "value" in node ? node.value : []));
        expect(visible(valuesOf("text", "inlineCode", "code").join(""))).toBe(visible(text));
        expect(nodes.filter(({ type }) => type === "link")).toHaveLength(links);
        expect(nodes.filter(({ type }) => /emphasis|strong|delete|image|quote|break|definition/i.test(type))).toEqual(
          [],
        );
        expect(valuesOf("html").filter((tag) => !/^(<details><summary>|<\/summary>|<\/details>)$/.test(tag))).toEqual(
          [],
        );
        expect(valuesOf("text").join("\n")).not.toMatch(linked);
      }),
      RUNS,
    ));
});

test("no reply holds a command, even with its marker gone", () =>
  fc.assert(
    fc.property(awkwardReply, ({ document }) => {
      expect(markdownCommands(renderMarkdown(document, CONSOLE))).toEqual([]);
      expect(tracCommands(trac(document))).toEqual([]);
      expect(redmineCommands(renderRedmineNote(document, CONSOLE, "textile"), "textile")).toEqual([]);
      expect(redmineCommands(renderRedmineNote(document, CONSOLE, "markdown"), "markdown")).toEqual([]);
    }),
    RUNS,
  ));

describe("in Trac's wiki markup", () => {
  const path = "/um/trunk";
  const references = [
    reference("trunk", { to: "source", project: "um", path, revision: 5 }),
    reference("r5", { to: "changeset", project: "um", revision: 5 }),
    reference("log", { to: "log", project: "um", path, from: 2, until: 5 }),
    reference("diff", { to: "diff", project: "um", old: { path, revision: 2 }, new: { path: "/um/a b", revision: 5 } }),
  ].map(paragraph);

  test("references are Trac's own links, in its default repository or a named one", () => {
    expect(trac(references).split("\n\n")).toEqual([
      '[source:"um/trunk@5" trunk]',
      '[changeset:"5" r5]',
      '[log:"um/trunk@2:5" log]',
      '[diff:"um/trunk@2//um/a b@5" diff]',
    ]);
    expect(trac(references, "main").split("\n\n")).toEqual([
      '[source:"main/um/trunk@5" trunk]',
      '[changeset:"5/main" r5]',
      '[log:"main/um/trunk@2:5" log]',
      '[diff:"main/um/trunk@2//main/um/a b@5" diff]',
    ]);
  });

  test.each([
    ["another site's project", { project: "ocean", path }],
    ["a path that Trac's links cannot spell", { project: "um", path: '/um/a"b@c' }],
  ])("%s links to the console", (_, place) => {
    expect(trac([paragraph(reference("x", { to: "source", ...place }))])).toMatch(
      /^\[https:\/\/fcm.example.org\/source\?\S+ x\]$/,
    );
  });

  test.each([
    ["Fix #23 as in r12, see WikiStart.", "Fix !#23 as in !r12, see !WikiStart."],
    ["[[TitleIndex]] and '''bold'''", "`[[TitleIndex]]` and `'''bold'''`"],
    ["a `b` c", "a {{{`}}}`b`{{{`}}} c"],
    ["= Not a heading =", "\u200B= Not a heading ="],
  ])("%j stays text", (text, markup) => {
    expect(trac([paragraph(text)])).toBe(markup);
  });

  test("tables that follow each other are kept apart", () => {
    expect(trac([table(["A"], [["a"]]), table(["B"], [["b"]])])).toMatch(/a \|\|\n\n\[\[BR\]\]\n\n\|\|= B/);
  });

  test("a diff's hunks get colour, and what Trac's processor would drop is shown as it is", () => {
    const hunks = "--- a.f90\t(revision 1)\n+++ a.f90\t(working copy)\n@@ -1,2 +1,2 @@\n a\n-b\n+c";
    const properties = "\nProperty changes on: a.f90\nAdded: svn:executable\n## -0,0 +1 ##\n+*";
    expect(trac([codeBlock(`${hunks}\n${properties}`, "diff")])).toBe(
      `{{{#!diff\n${hunks}\n}}}\n{{{#!default\n${properties}\n}}}`,
    );
  });

  test("a file with a space in its name gets no colour, because Trac would cut the name", () => {
    const text = "--- a b.f90\t(revision 1)\n+++ a b.f90\t(working copy)\n@@ -1 +1 @@\n-b\n+c";
    expect(splitDiff(text)).toEqual([{ processor: "default", text }]);
  });

  test("no line of a diff is lost, whatever it holds", () => {
    const known = fc.constantFrom(
      "--- a\n+++ a\n@@ -1 +1 @@",
      "@@ -3,0 +4,2 @@",
      "-x",
      "+y",
      " z",
      "\\ No newline",
      "",
    );
    return fc.assert(
      fc.property(fc.array(fc.oneof({ arbitrary: known, weight: 5 }, awkwardText)), (pieces) => {
        const linesOf = (text: string) => text.split("\n").flatMap((each) => each.trim() || []);
        const shown = splitDiff(pieces.join("\n")).flatMap(({ text }) => linesOf(text));
        expect(shown).toEqual(linesOf(pieces.join("\n")));
      }),
      RUNS,
    );
  });

  test("a block names its processor, and none of its lines can open or close one", () =>
    fc.assert(
      fc.property(awkwardText, (text) => {
        const [first, ...rest] = trac([codeBlock(text)]).split(/[\n\r\u0085\u2028]/);
        expect(first).toBe("{{{#!default");
        expect(rest.filter((each) => /^\s*(\{\{\{|\}\}\})/.test(each))).toEqual(["}}}"]);
      }),
      RUNS,
    ));
});

describe("in Slack's blocks", () => {
  test("any text is shown as itself, with no mention, link or emphasis of its own", () =>
    fc.assert(
      fc.property(awkwardReply, ({ document, links }) => {
        const message = renderSlackMessage(document, CONSOLE);
        const shown = sectionsOf(message);
        expect(shown.match(/</g) ?? []).toHaveLength(links);
        expect(message.text).not.toMatch(/[<>]/);
        const outsideCode = shown.replace(/^```\n[\s\S]*?\n```$/gm, "").replace(/`[^`\n]+`|<[^|]+\|/g, " ");
        // A heading or a fold's title is the one thing in bold.
        expect(outsideCode.replace(/^\*[HT][^*]*\*/, "")).not.toMatch(/[`*~]|(?<![^\W_])_|:smile:|:\/\//);
      }),
      RUNS,
    ));

  test("a line longer than a section is spread over several, each with its markup closed", () => {
    const long = "<&>".repeat(2000);
    const { blocks } = renderSlackMessage([paragraph(line`${long} ${code(long)}`), codeBlock(long)], CONSOLE);
    const sections = blocks.map((block) => sectionsOf({ text: "", blocks: [block] }));
    expect(Math.max(...sections.map(({ length }) => length))).toBeLessThanOrEqual(3000);
    expect(sections.filter((section) => section.replace(/[^`]/g, "").length % 2)).toEqual([]);
    expect(sections.join("").replace(/[`\s]/g, "")).toBe("&lt;&amp;&gt;".repeat(6000));
  });
});

describe("a reply that is too long", () => {
  const notice = cutNotice("j1", CONSOLE);
  const rows = Array.from({ length: 200 }, (_, index) => `row ${index} end`);
  const long = [
    codeBlock(rows.join("\n")),
    list(rows),
    fold(
      "More",
      table(
        ["A"],
        rows.map((row) => [row]),
      ),
    ),
  ];

  test("keeps its outcome, whole lines, the link and what to type next, and nearly fills the room", () =>
    fc.assert(
      fc.property(fc.constantFrom(...long), fc.integer({ min: 150, max: 2000 }), (body, room) => {
        const fits = (document: Document) => renderPlainText(document).length <= room;
        const text = renderPlainText(shorten([paragraph("Done."), body, next("Then", "status")], notice, fits));
        expect(text).toMatch(
          /^Done\.\n[\s\S]* end\n\nThe rest is too long to show here. See the whole reply.\n\nThen: \/fcm status$/,
        );
        expect(room - text.length).toBeLessThan(16);
        expect(text.length).toBeLessThanOrEqual(room);
      }),
      { seed: 4, numRuns: 100 },
    ));

  test("keeps the start of a first line that is too long by itself", () => {
    const shortened = shorten(
      [paragraph(`Refused: ${"x".repeat(9000)}`)],
      notice,
      (each) => renderPlainText(each).length < 500,
    );
    expect(renderMarkdown(shortened, CONSOLE)).toMatch(/^Refused: x+…\n\n.*\(https:\/\/fcm.example.org\/jobs\/j1\)\.$/);
  });

  test("names its job when the console has no public address", () => {
    expect(renderPlainText([cutNotice("j1", undefined)])).toContain("/jobs/j1");
  });
});
