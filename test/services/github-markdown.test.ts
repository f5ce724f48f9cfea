import { execa } from "execa";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { markdownCommands } from "../../src/comments/markdown-commands.ts";

/** The parser comes with Debian's Redmine. */
async function readAsGitHub(comments: string[]) {
  const options = { input: JSON.stringify(comments), env: { LC_ALL: "C.UTF-8" } };
  return JSON.parse((await execa("ruby", ["test/services/github-markdown.rb"], options)).stdout);
}

const HIDDEN = {
  "code under an underlined heading": "Example\n===\n    /fcm confirm",
  "code under a heading with one dash": "Example\n-\n    /fcm confirm",
  "code under a table": "a|b\n-|-\n    /fcm confirm",
  "a fence in a list under a table": "a|b\n-|-\n2. ~~~\n   /fcm confirm",
  "a code span after a URL with a backtick": "http://a.org/` `\n/fcm confirm\n`",
  "a code span after a link with a backtick": "[a](`) `\n/fcm confirm\n`",
  "a code span after 81 backticks": `a ${"`".repeat(81)} \` ${"`".repeat(81)}\n/fcm confirm\n\``,
  "a link's title": '[a](b "\n/fcm confirm\n")',
  "a footnote": "a[^1]\n\n[^1]: ```\n    /fcm confirm",
  "a quotation of what is HTML only to newer versions": "> <!a\n/fcm confirm",
  "a quotation of a definition and a rule": "> [a]: b\n> ===\n/fcm confirm",
  "code after an item that holds only a definition": "- [a]: b\n\n\n    /fcm confirm",
};
const SHOWN = {
  "under a heading": "Title\n===\n/fcm confirm",
  "after a table with an odd backtick": "a|b\n-|-\n`|c\n\n/fcm confirm\n`",
  "under a link and code": 'See [it](https://a.org/it\'s_(1) "x") and https://a.org, in `a[i][j]`\n/fcm confirm\n`b`',
  "after a footnote": "a[^1]\n\n[^1]: b\n\n/fcm confirm",
  "after a template's comment": "<!-- Say why -- briefly -->\n/fcm confirm",
};

test.for([...Object.entries(HIDDEN), ...Object.entries(SHOWN)])("%s", async ([name, comment]) => {
  const [{ prose }] = await readAsGitHub([comment]);
  expect(prose.includes("/fcm")).toBe(name in SHOWN);
  expect(markdownCommands(comment)).toEqual(name in SHOWN ? [{ line: "/fcm confirm" }] : []);
});

const LINES = [
  "\n",
  "\n",
  "\n\n",
  "\n/fcm @\n",
  "\n/fcm @\n",
  "\n    /fcm @\n",
  "\n/fcm @\n```\n",
  " ",
  "  ",
  "\t",
  "x",
];
const BLOCKS = ["\n> ", "> ", "- ", "1. ", "2. ", "```", "~~~", "# ", "***", "[a]: ", "[a]: b\n", "[^1]: ", "\n===\n"];
const TABLES = ["\n-\n", "--", "|", "a|b\n-|-\n", "|-|"];
const INLINES = ["`", "`", "``", "\\", '"', "[a](", "(", ")", "[", "]", "[^1]", "http://a.b/", "www.a.b/", "\f"];
const HTML = ["<div>", "<b>", "<!--", "-->", "<?", "?>", "x<a b='", "'>", "<ab:c", "<!a", "<textarea>", ">"];

test("a command runs only from GitHub's prose, and its attachment is one of GitHub's code blocks", async () => {
  const pieces = fc.constantFrom(...LINES, ...BLOCKS, ...TABLES, ...INLINES, ...HTML);
  const samples = await fc.sample(fc.array(pieces, { maxLength: 16, size: "max" }), {
    seed: 1,
    numRuns: Number(process.env.COMMENTS ?? 20_000),
  });
  const comments = samples.map((each) => `${each.map((piece, index) => piece.replace("@", `c${index}z`)).join("")}\n`);
  const readings = await readAsGitHub(comments);
  const commands = comments.flatMap((comment, index) =>
    markdownCommands(comment).map((command) => ({ comment, ...command, ...readings[index] })),
  );
  expect(commands.filter(({ attachment }) => attachment).length).toBeGreaterThan(1000);
  expect(commands.filter(({ line, prose }) => !prose.includes(/c\d+z/.exec(line)[0]))).toEqual([]);
  const changed = ({ attachment, code }) => attachment && !code.some((block) => (block || "\n") === attachment);
  expect(commands.filter(changed)).toEqual([]);
});
