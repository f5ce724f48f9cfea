import * as fc from "fast-check";
import { describe, expect, test } from "vitest";
import { markdownCommands } from "../../src/comments/markdown-commands.ts";
import { redmineCommands } from "../../src/comments/redmine-commands.ts";
import { withMarker } from "../../src/comments/reply-marker.ts";
import { slackCommand } from "../../src/comments/slack-command.ts";
import { tracCommands } from "../../src/comments/trac-commands.ts";
import { readSoleCommand, writeSoleCommand } from "../../src/comments/typed-command.ts";
import { awkwardText } from "../services/awkward-text.ts";

const READERS = {
  Markdown: markdownCommands,
  Trac: tracCommands,
  Textile: (text: string) => redmineCommands(text, "textile"),
  "Redmine's Markdown": (text: string) => redmineCommands(text, "markdown"),
};
type Markup = keyof typeof READERS;

const PATCH = "--- a.f90\n+++ a.f90\n@@ -1,2 +1,2 @@\n-\tx = “a” -- b  \n+/fcm confirm\n \nFrom: me\nDate: now\n";

describe.each(Object.entries(READERS))("in %s", (_, read) => {
  const linesIn = (text: string) => read(text).map(({ line }) => line);

  test.each([
    ["prose around it", "Looks fine.\n\n/fcm status\n\nBack at two.", ["/fcm status"]],
    ["prose straight before and after it", "Looks fine.\n/fcm status\nBack at two.", ["/fcm status"]],
    ["several, in order", "/fcm update\n/fcm status\n\n/fcm log", ["/fcm update", "/fcm status", "/fcm log"]],
    ["CRLF", "Right.\r\n/fcm update\r\n/fcm status\r\n", ["/fcm update", "/fcm status"]],
    ["CR alone", "/fcm update\r/fcm status", ["/fcm update", "/fcm status"]],
    ["a stray space and capitals", " /Fcm Status ", ["/Fcm Status"]],
    ["a byte-order mark and no-break spaces", "\uFEFF/fcm\u00A0status", ["/fcm\u00A0status"]],
    ["a signature's dashes under it", "/fcm status\n-- \nAlice", ["/fcm status"]],
    ["a list above it", "* tested\n* reviewed\n/fcm status", ["/fcm status"]],
    ["what would be emphasis", "/fcm bls -u *a* -u _b_", ["/fcm bls -u *a* -u _b_"]],
    ["a quotation above it", "On Monday, Bob wrote:\n> /fcm revert\n\n/fcm status", ["/fcm status"]],
    [
      "a message of several lines",
      '/fcm ci -m "One\n\n/fcm confirm\ntwo"\n/fcm st',
      ['/fcm ci -m "One\n\n/fcm confirm\ntwo"', "/fcm st"],
    ],
    ["a continued line", "/fcm merge \\\n--into trunk\nThanks.", ["/fcm merge \\\n--into trunk"]],
    ["a quote that is never closed", '/fcm ci -m "One\nThanks.', ['/fcm ci -m "One']],
    ["a marker that is only pasted", "fcm-bot:reply a.0\n\n/fcm status", ["/fcm status"]],
  ])("a command is found with %s", (_, text, lines) => {
    expect(linesIn(text)).toEqual(lines);
  });

  test.each([
    ["a sentence", "Now run /fcm confirm please."],
    ["another word", "/fcmake now\n/fcm/bin/fcm status"],
    ["a code span", "`/fcm confirm`"],
    ["a list item", "* /fcm confirm"],
    ["a quotation", "> /fcm confirm\n>> /fcm confirm"],
    ["a fence", "Try:\n```sh\n/fcm confirm\n```"],
    ["a fence of tildes that is never closed", "~~~\n\n/fcm confirm"],
    ["a fence in a longer fence", "````\n```\n/fcm confirm\n```\n````"],
    ["Outlook's quoted mail", "No.\n\n-----Original Message-----\n\n/fcm confirm"],
    ["quoted mail under its headers", "No.\n\n________________\nFrom: Bob\nSent: Monday\n\n/fcm confirm"],
    ["quoted mail with no marks", "No.\n\nOn Mon, 2 Mar 2026, Bob <bob@example.org>\nwrote:\n\n/fcm confirm"],
    ["forwarded mail", "---------- Forwarded message ---------\n\n/fcm confirm"],
    ["the bot's own reply", withMarker("/fcm confirm", "a.0", "html")],
    ["the bot's own reply, saved with CRLF", withMarker("/fcm confirm", "a.0", "trac").replaceAll("\n", "\r\n")],
  ])("there is none in %s", (_, text) => {
    expect(read(text)).toEqual([]);
  });

  test("whatever is quoted line by line holds no command, and whatever follows a command leaves it alone", () =>
    fc.assert(
      fc.property(awkwardText, (text) => {
        expect(read(`${text}\n/fcm confirm`.replace(/^/gm, "> ").replaceAll("\r> \n", "\r\n"))).toEqual([]);
        expect(linesIn(`/fcm status\n\n${text}`)[0]).toBe("/fcm status");
      }),
      { seed: 4, numRuns: 200 },
    ));
});

test.each<[Markup, string, string]>([
  ["Markdown", "indented code", "Try:\n\n    /fcm confirm"],
  ["Markdown", "a quotation's lazy line", "> You wrote\n/fcm confirm"],
  ["Markdown", "a fence in a list", "1. Run\n   ```\n   /fcm confirm\n   ```"],
  ["Markdown", "a code span of two lines", "Try `this\n/fcm confirm\n` later"],
  ["Markdown", "a hidden comment", "<!--\n\n/fcm confirm\n\n-->"],
  ["Markdown", "a hidden comment in a sentence", "Hello <!--\n/fcm confirm\n-->"],
  ["Markdown", "an HTML quotation", "<blockquote>\n\n/fcm confirm\n\n</blockquote>"],
  ["Markdown", "a fold", "<details><summary>Old</summary>\n\n/fcm confirm\n\n</details>"],
  ["Trac", "a block", "{{{\n/fcm confirm\n}}}"],
  ["Trac", "a block in a block", "{{{#!div\n{{{\n}}}\n/fcm confirm\n}}}"],
  ["Trac", "a hidden comment", "{{{#!comment\n/fcm confirm\n}}}"],
  ["Trac", "an indented quotation", "Bob said:\n  /fcm confirm"],
  ["Trac", "a commit's notice", 'In [changeset:"5" 5]:\n{{{\n#!CommitTicketReference revision="5"\n/fcm confirm\n}}}'],
  ["Trac", "an older commit notice", "(In [5]) Tidy up\n/fcm confirm"],
  ["Textile", "a block", '<pre><code class="shell">\n/fcm confirm\n</code></pre>'],
  ["Textile", "a block in a block", "<pre><pre></pre>\n/fcm confirm\n</pre>"],
  ["Textile", "a quoted paragraph", "bq. Bob said\n/fcm confirm"],
  ["Textile", "a hidden comment", "<!--\n/fcm confirm\n-->"],
  ["Textile", "a fold", "{{collapse(Old)\n/fcm confirm\n}}"],
  ["Redmine's Markdown", "a fold", "{{collapse\n\n/fcm confirm\n\n}}"],
])("%s has no command in %s, but has one after it", (markup, _, text) => {
  expect(READERS[markup](text)).toEqual([]);
  const after = text.startsWith("(In") ? [] : [{ line: "/fcm status" }];
  expect(READERS[markup](`${text}\n\n/fcm status`)).toEqual(after);
});

test.each<[Markup, string, string]>([
  ["Markdown", "```diff\n", "```"],
  ["Markdown", "\n~~~\n", "~~~"],
  ["Markdown", "<details><summary>The patch</summary>\n\n```\n", "```\n</details>"],
  ["Trac", "{{{\n", "}}}"],
  ["Trac", "\n{{{#!diff\n", "}}}"],
  ["Trac", "{{{\n#!diff\n", "}}}"],
  ["Trac", "```diff\n", "```"],
  ["Textile", "<pre>\n", "</pre>"],
  ["Textile", '\n<pre><code class="diff">\n', "</code></pre>"],
  ["Textile", "{{collapse(The patch)\n<pre>\n", "</pre>\n}}"],
  ["Redmine's Markdown", "``` diff\n", "```"],
])("in %s, a patch after %j stays as written", (markup, opening, closing) => {
  const comment = `/fcm status\n/fcm commit -m Fix\n${opening}${PATCH}${closing}\n\nThanks.`;
  const commands = [{ line: "/fcm status" }, { line: "/fcm commit -m Fix", attachment: PATCH }];
  expect(READERS[markup](comment)).toEqual(commands);
  expect(READERS[markup](comment.replaceAll("\n", "\r\n"))).toEqual(commands);
});

test("a patch keeps its own CRs, and a block after other words is not a command's", () => {
  expect(markdownCommands("/fcm ci\n```\n-a\r\n+b\r\n```")[0]?.attachment).toBe("-a\r\n+b\r\n");
  expect(markdownCommands("/fcm ci\n\nThe error was:\n```\nx\n```")).toEqual([{ line: "/fcm ci" }]);
  expect(tracCommands("/fcm ci\n{{{#!comment\nx\n}}}")).toEqual([{ line: "/fcm ci" }]);
});

describe("in chat", () => {
  test.each([
    ["log <https://svn.example.org/um/trunk>", "log https://svn.example.org/um/trunk"],
    ["log <https://svn.example.org/um/trunk|the trunk>", "log https://svn.example.org/um/trunk"],
    ["cat <http://setup.sh|setup.sh>", "cat setup.sh"],
    ["bc -k <https://trac.example.org/ticket/23|#23> x", "bc -k #23 x"],
    ["bls -u <@U012AB3CD|bob>", "bls -u @bob"],
    ['ci -m "Ask <mailto:a@example.org|a@example.org> in <#C1|um>"', 'ci -m "Ask a@example.org in #um"'],
    ['ci -m "a &lt; b &amp;&amp; &lt;c:d&gt; &amp;lt;"', 'ci -m "a < b && <c:d> &lt;"'],
  ])("Slack's %j was typed as %j", (sent, line) => {
    expect(slackCommand(sent)).toEqual({ line });
  });

  test.each([
    ["on lines of their own", `ci -m x\n\`\`\`diff\n${PATCH}\`\`\``],
    ["against the patch, as Slack puts them", `ci -m x \`\`\`${PATCH.slice(0, -1)}\`\`\``],
    ["and words after them", `ci -m x\n\`\`\`\n${PATCH}\`\`\`\nThanks.`],
  ])("a patch is read with fences %s", (_, text) => {
    expect(readSoleCommand(text)).toEqual({ line: "ci -m x", attachment: PATCH });
  });

  test("a fence inside a log message is part of the message", () => {
    const line = 'ci -m "Use\n```\nthis\n```"';
    expect(readSoleCommand(line)).toEqual({ line });
  });

  test("any file survives being written after a command and read back", () =>
    fc.assert(
      fc.property(awkwardText, (text) => {
        const command = { line: "resolve a.f90 --accept edited", attachment: `${text}\n` };
        expect(readSoleCommand(writeSoleCommand(command))).toEqual(command);
      }),
      { seed: 4, numRuns: 200 },
    ));
});

test("a comment that is nested past all reason holds no commands, and does not break the parser", () => {
  expect(markdownCommands(`/fcm status\n\n${"> ".repeat(30_000)}`)).toEqual([]);
});
