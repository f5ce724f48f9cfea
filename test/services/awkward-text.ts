import * as fc from "fast-check";
import {
  code,
  codeBlock,
  type Document,
  fold,
  heading,
  link,
  list,
  next,
  paragraph,
  table,
} from "../../src/document/document.ts";

/** Pieces of every service's markup. */
const PIECES = [
  ...[..."*_`~^|\\!#@&<>[]{}()=+-:;.,'\"/%$?"],
  ...["**", "''", "'''", "//", "__", "~~", ",,", "||", "|-", "==", "--", "----", "```", "~~~", "{{{", "}}}", "\\\\"],
  ...[
    " ",
    " ",
    " ",
    "  ",
    "\n",
    "\n",
    "\n\n",
    "\r\n",
    "\t",
    "\u2028",
    "\u0085",
    "a",
    "word",
    "é",
    "😀",
    "7",
    "1. ",
    "h1. ",
  ],
  ...[
    "@alice",
    "@here",
    "<!channel>",
    "<@U1>",
    "#1",
    "r1",
    "[1]",
    "{1}",
    "~town",
    ":smile:",
    "GH-1",
    "WikiStart",
    "ABC(d)",
  ],
  ...[
    "https://example.org/x",
    "www.example.org",
    "a@example.org",
    "source:trunk",
    "ticket:1",
    "user:alice",
    "&amp;",
    "&#60;",
  ],
  ...[
    "<b>",
    "</pre>",
    "<pre>",
    "</code>",
    "<code>",
    "<!--",
    "-->",
    "</details>",
    "<notextile>",
    "#!html",
    "x%x%",
    "> ",
  ],
  ...[
    "[[TitleIndex]]",
    "{{toc}}",
    "{{collapse",
    "{{issue(1)}}",
    "}}",
    "[x](https://example.org)",
    '"x":https://example.org',
  ],
  ...["\n/fcm confirm\n", "/fcm confirm", "![i](x)", "!i.png!"],
];

/** What a log message or a file's name might hold. */
export const awkwardText = fc
  .array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 7 })
  .map((pieces) => pieces.join(""));

export const LINK = "https://example.org/a_(b)";

/** A reply with such text in each kind of place, and all the text that a reader should see in it. */
export const awkwardReply = fc.tuple(awkwardText, awkwardText, awkwardText, fc.nat(8)).map(([a, b, c, kind]) => {
  const replies: [Document, string][] = [
    [[paragraph([a, code(b), c])], a + b + c],
    [[paragraph(a), paragraph([code(b), code(c)])], a + b + c],
    [[heading(`H ${a}`), paragraph(b)], `H ${a}${b}`],
    [[list([[`i ${a}`], [b, "x", code(c)]])], `i ${a}${b}x${c}`],
    [
      [
        table(
          ["A", `B ${a}`],
          [
            [b, code(c)],
            [[code(a), b], c],
          ],
        ),
      ],
      `AB ${a}${b}${c}${a}${b}${c}`,
    ],
    [[codeBlock(a + b), paragraph("then"), codeBlock(c)], `${a}${b}then${c}`],
    [[fold(`T ${a}`, codeBlock(b)), paragraph(c)], `T ${a}${b}${c}`],
    [[next(`To ${a}`, b)], `To ${a}: /fcm ${b}`],
    [[paragraph([a, " ", link(`L ${b}`, LINK), c])], `${a}L ${b}${c}`],
  ];
  const [document, text] = replies[kind] as [Document, string];
  return { document, text, links: kind === 8 ? 1 : 0 };
});

/** Leaves out what a service may fairly add or change: spacing, a colon after a title, an arrow after a link. */
export const visible = (text: string) => text.replace(/[\s\u0085\u200B\uFFFD:↗]/g, "");
