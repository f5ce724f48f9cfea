import { createTwoFilesPatch } from "diff";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { CommandError } from "../../src/command-error.ts";
import { formatCsv } from "../../src/document/csv.ts";
import { applyHunks } from "../../src/patches/apply-hunks.ts";
import { readPatch } from "../../src/patches/read-patch.ts";

const settings = { seed: 1, numRuns: 500 };
// Lines that look like a patch's own are the ones that trip a parser.
const text = fc
  .tuple(
    fc.array(fc.constantFrom("", " ", "a", "b", "é", "-- x", "++ y", "Index: z", "@@ -1 +1 @@", "\\"), {
      maxLength: 25,
    }),
    fc.boolean(),
  )
  .map(([lines, ended]) => lines.join("\n") + (ended ? "\n" : ""));
const bytes = (typed: string) => Buffer.from(typed).toString("latin1");
const filesIn = (typed: string) => readPatch(Buffer.from(typed)).steps.flat();

test("a patch turns the old file into the new, whatever line ends the file and the comment have", async () => {
  await fc.assert(
    fc.property(text, text, fc.boolean(), (before, after, fromBrowser) => {
      fc.pre(before !== after);
      const patch = createTwoFilesPatch("f", "f", before, after);
      const [file] = filesIn(fromBrowser ? patch.replaceAll("\n", "\r\n") : patch);
      expect(applyHunks("f", bytes(before), file.hunks)).toBe(bytes(after));
      const windows = (each: string) => bytes(`x\n${each}\n`).replaceAll("\n", "\r\n");
      const [padded] = filesIn(createTwoFilesPatch("f", "f", `x\n${before}\n`, `x\n${after}\n`));
      expect(applyHunks("f", windows(before), padded.hunks)).toBe(windows(after));
    }),
    settings,
  );
});

test("a damaged patch is refused in words, and never names a path outside the branch", async () => {
  const pieces = [
    "Index: ../a",
    "Index: a",
    "=".repeat(67),
    "diff --git a/a b/b",
    "rename from /a",
    "rename to b",
    "--- a",
    "+++ b/../c",
    "+++ a",
    "@@ -1 +1 @@",
    "@@ -99999999999 +1 @@",
    "@@ x",
    "-a",
    "+b",
    "Property changes on: a",
    "_".repeat(67),
    "Added: p",
    "## -0,0 +1 ##",
  ];
  await fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 12 }), (lines) => {
      try {
        for (const { path, from, hunks } of filesIn(lines.join("\n"))) {
          if (/(^|\s)\/|\.\./.test(`${path} ${from?.path}`)) throw new Error(`It names ${path}.`);
          applyHunks(path, "a\n", hunks);
        }
      } catch (error) {
        expect(error).toBeInstanceOf(CommandError);
      }
    }),
    { ...settings, numRuns: 3000 },
  );
});

test("CSV keeps a cell's text as text", () => {
  expect(formatCsv([["=1+1", "@x", 'a,"b"', -1, null]])).toBe(`'=1+1,'@x,"a,""b""",-1,\n`);
});
