import * as fc from "fast-check";
import { fromMarkdown } from "mdast-util-from-markdown";
import { expect, test } from "vitest";
import { markdownCommands, markdownExcluded } from "../../src/comments/markdown-commands.ts";

const LINES = ["\n", "\n", "\n\n", "\n/fcm a\n", "\n/fcm a\n", "/fcm b", " ", "  ", "    ", "\t", "x"];
const BLOCKS = ["> ", "- ", "1. ", "```", "~~~", "# ", "***", "[a]: ", '"', "<div>"];
const INLINES = ["`", "``", "\\", "<!--", "-->", "<?", "?>", "x<a b='", "'>", "<ab:c"];
const comments = fc
  .array(fc.constantFrom(...LINES, ...BLOCKS, ...INLINES), { maxLength: 16, size: "max" })
  .map((pieces) => `${pieces.join("")}\n`)
  // The library does not start a list with an empty item in a container that follows a paragraph. CommonMark does.
  .filter((text) => !/[-.][ \t]+\n/.test(text))
  // Versions of CommonMark disagree on marks inside these. test/services/github-markdown.test.ts has them.
  .filter((text) => !/<!--(?:-?>|.*?--(?!>).*?->)|<\?.*?\?(?!>).*?\?>/s.test(text));

const PARSING = { extensions: [{ disable: { null: ["attention", "labelStartLink", "labelEnd"] } }] };

function libraryExcluded(node) {
  if (!["blockquote", "code", "definition", "html", "inlineCode"].includes(node.type)) {
    return (node.children ?? []).flatMap(libraryExcluded);
  }
  const code = node.type === "code" ? node.value : undefined;
  return [{ start: node.position.start.offset, end: node.position.end.offset, code }];
}

test("a CommonMark library hides the same lines, and reads the same code", () =>
  fc.assert(
    fc.property(comments, (text) => {
      const reading = (excluded) => ({
        hidden: Array.from(text.matchAll(/\/fcm/g), ({ index }) =>
          excluded.some(({ start, end }) => start <= index && index < end),
        ),
        code: excluded.flatMap(({ code }) => code?.trimEnd() ?? []),
      });
      expect(reading(markdownExcluded(text))).toEqual(reading(libraryExcluded(fromMarkdown(text, PARSING))));
    }),
    { seed: 4, numRuns: 3000 },
  ));

test("only an item with words, and numbered 1 if at all, ends a paragraph", () => {
  const command = [{ line: "/fcm status" }];
  for (const mark of ["- x", "1. x"]) expect(markdownCommands(`a \`\n${mark}\n/fcm status\n\``)).toEqual(command);
  for (const mark of ["+ ", "2. x"]) expect(markdownCommands(`a \`\n${mark}\n/fcm status\n\``)).toEqual([]);
});

test.for([
  "<blockquote>\n\n</s>\n\n/fcm confirm",
  "<pre>\n\n</code></script>\n\n/fcm confirm",
  '<blockquote title="</blockquote>">\n\n/fcm confirm',
  "<blockquote/>\n\n/fcm confirm",
  "<q>\n/fcm confirm\n</q>",
  "> a <blockquote>\n\n/fcm confirm",
])("an element stays open until its own end tag: %j", (comment) => {
  expect(markdownCommands(comment)).toEqual([]);
});

test("a quoted tag that is closed, or is code, hides nothing more", () => {
  const comment = "> x <details>a</details> `<pre>`\n> ```\n> <code>\n> ```\n\n/fcm status";
  expect(markdownCommands(comment)).toEqual([{ line: "/fcm status" }]);
});

test("a long list hides no command", () => {
  expect(markdownCommands(`${"- a\n".repeat(10_000)}\n/fcm status`)).toEqual([{ line: "/fcm status" }]);
});

test("every command of a comment that has too many is counted, for its refusal", () => {
  expect(markdownCommands('/fcm ci -m "a\n\n'.repeat(5000))).toHaveLength(5000);
});
