import * as fc from "fast-check";
import { expect, test } from "vitest";
import { CommandError } from "../../src/command-error.ts";
import { parseCommand } from "../../src/commands/parse-command.ts";
import { quoteWord, splitWords } from "../../src/commands/words.ts";
import { awkwardText } from "../services/awkward-text.ts";

const RUNS = { seed: 4, numRuns: 1000 };

test.each([
  ["an em dash", "merge —into trunk", "merge --into trunk"],
  ["an en dash", "merge –dry–run –r 5", "merge --dry-run -r 5"],
  [
    "minus signs and no-break hyphens",
    "branch\u2011info \u2212\u2212verbose fcm:um\u2011tr",
    "branch-info -v fcm:um-tr",
  ],
  ["a dash before a quote", "ci –m“Fix it”", "ci -m 'Fix it'"],
  ["one hyphen for two", "merge -into trunk", "merge --into trunk"],
  ["curly quotes", "ci -m ‘Tidy up’", "ci -m 'Tidy up'"],
  ["German quotes", "ci --message=„Tidy up“", "ci -m 'Tidy up'"],
  ["quotes that do not match", 'ci -m “Tidy up"', "ci -m 'Tidy up'"],
  ["odd spaces", "merge\u00A0trunk\u2003--dry-run\u200B", "merge trunk --dry-run"],
  ["capitals", "/FCM Merge trunk --Dry-Run", "merge trunk --dry-run"],
  ["a full stop from a phone", "Confirm 7K2Q9.", "confirm 7k2q9"],
  ["a pasted shell line", "/fcm $ svn log -v", "log --verbose"],
  ["code marks around it all", "`/fcm confirm 7k2q9`", "confirm 7k2q9"],
  ["code marks around a word", "merge `trunk` --into {{{fix_drag}}} -r @5@", "merge trunk --into fix_drag -r 5"],
  ["a Markdown editor's escapes", "bc fix\\_drag \\-k \\#23", "bc fix_drag -k #23"],
  ["a Markdown link", "bc x -k [#23](https://example.org/23)", "bc x -k #23"],
  ["a Textile link", 'bc x -k "#23":https://example.org/23', "bc x -k #23"],
  ["a URL in angle brackets", "log <svn://example.org/um>", "log svn://example.org/um"],
  ["Trac's links", "merge source:um/trunk -r [112]", "merge /um/trunk -r 112"],
  ["Trac's escape", "bc !FixDrag -k ticket:23", "bc FixDrag -k 23"],
  ["a mention for a user", "bls --user @bob", "bls --user bob"],
  ["a hidden comment", "merge <!-- or a branch --> trunk", "merge trunk"],
  ["a continued line", "merge \\\n  --into trunk", "merge --into trunk"],
  ["the older form of branch-create", "branch --create --name ice --type test fcm:um", "bc -t test ice fcm:um"],
  ["the older form of branch-diff", "diff -b --summarize", "branch-diff --summarize"],
  ["--help", "merge --help", "help merge"],
])("%s: %j is read as %j", (_, typed, meant) => {
  expect(parseCommand(typed)).toEqual(parseCommand(meant));
});

test.each([
  ['ci -m "Don’t — or ‘do’ — use `x`"', "Don’t — or ‘do’ — use `x`"],
  ["ci -m “It's  the boys' <a:b> [1]”", "It's  the boys' <a:b> [1]"],
  ['ci -m "Say \\"no\\"\nto --this"', 'Say "no"\nto --this'],
  ["ci -m —a\\_b", "—a\\_b"],
  ["ci --message=a\u2011b\\_c", "a\u2011b\\_c"],
  ["ci -ma\u2011b", "a\u2011b"],
  ['ci -m "--help"', "--help"],
])("the message in %j stays as written", (typed, message) => {
  expect(parseCommand(typed)).toMatchObject({ name: "commit", options: { message } });
});

test.each([
  ['ci -m "Fix it', "is never closed"],
  ["ci -m Fix it", "Put quotes around text that has spaces"],
  ["merge --int trunk", "Did you mean --into?"],
  ["merge --into", "needs a value"],
  ["branch -c -d x", "Choose one"],
])("%j is refused, and told why", (typed, reason) => {
  expect(() => parseCommand(typed)).toThrow(reason);
});

test("any value that is quoted reads back as itself", () =>
  fc.assert(
    fc.property(fc.oneof(awkwardText, fc.string()), (value) => {
      expect(splitWords(`x ${quoteWord(value)} y`).map(({ text }) => text)).toEqual(["x", value, "y"]);
    }),
    RUNS,
  ));

test("any text is either read or refused as a usage error", () =>
  fc.assert(
    fc.property(fc.constantFrom("", "merge ", "ci -m ", "br ", "log -"), awkwardText, (start, rest) => {
      try {
        expect(parseCommand(start + rest).name).toMatch(/^[a-z-]+$/);
      } catch (error) {
        expect(error).toBeInstanceOf(CommandError);
        expect(error).toMatchObject({ code: "usage" });
      }
    }),
    RUNS,
  ));
