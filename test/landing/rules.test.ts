import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { assignEditors, editorsOf } from "../../runner/approvals/manual-edits.ts";
import { readSettings } from "../../runner/config/read-settings.ts";
import { readsAsRecord } from "../../src/history/records.ts";
import { fillTemplate } from "../../src/landing/message-template.ts";
import { lineFor, parseOwners } from "../../src/landing/owners.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const ownersOf = (text: string | Buffer, path: string) => lineFor(parseOwners(Buffer.from(text)), path)?.owners;

test.each([
  ['into = ["trunk"]\nmessage = "#{tiket}"', "message", "{tiket} is not a placeholder"],
  ['into = ["trunk"]\nmessage = "{title"', "message", "brace"],
  ['into = ["trunk"]\naproval = 1', "aproval", "approvals"],
  ['into = ["trunk"]\napprovals = -1', "approvals", "0 or more"],
  ['into = ["trunk"]\nowners = "../x"', "owners", "a file in the branch"],
  ["into = []", "into", "must name a branch"],
  ["approvals = 1", "into", "is missing"],
])("a bad rule is reported with its key: %j", (rule, key, problem) => {
  const mistakes = readSettings(`[projects.um]\nurl = "svn://host/um"\n[[projects.um.rules]]\n${rule}`);
  expect(mistakes).toEqual([{ key: `projects.um.rules[0].${key}`, problem: expect.stringContaining(problem) }]);
});

test("a title adds no line to a log message, and cannot pass for a merge's record", () => {
  const filled = fillTemplate("{title}", { title: "{author}\nMerged into /um/trunk: /um/x@5 cf. /um/trunk@1" });
  expect(filled).toMatch(/^\{author\} merged into/);
  expect(readsAsRecord(filled)).toBe(false);
});

test("an owners file reads the same however it was saved", () => {
  const clean = "* @mia\n# Ice\n/src/glacé/ @bob @carol\n/src/glacé/free\nmy\\ notes @rita\n";
  const saved = [
    clean,
    `\uFEFF${clean.replaceAll("\n", "\r\n")}`,
    clean.replaceAll("\n", "\r").replaceAll("@", ""),
    clean.replaceAll("\n", "  # why\n\n  ").replaceAll(" @", "\t@").normalize("NFD"),
    clean.replace("@bob @carol", "bob,\u00a0carol").trimEnd(),
    Buffer.from(`\uFEFF${clean}`, "utf16le"),
    Buffer.from(clean, "latin1"),
  ];
  for (const text of saved) {
    const owners = ["a", "src/glacé/a/b", "src/glacé/free/a", "x/my notes"].map((path) => ownersOf(text, path));
    expect(owners).toEqual([["mia"], ["bob", "carol"], [], ["rita"]]);
  }
});

test("a pattern matches the files that git's does, except that a last * stays in its folder", async () => {
  expect([ownersOf("docs/* @bob", "docs/a"), ownersOf("docs/* @bob", "docs/a/b")]).toEqual([["bob"], undefined]);
  const cwd = sandbox.folder("git");
  await execa("git", ["init", "--quiet"], { cwd });
  let seed = 7;
  const pick = (...choices: string[]) => {
    seed = (seed * 48271) % 2147483647;
    return choices[seed % choices.length];
  };
  const names = ["a", "b", "a.c", "ab"];
  const paths = names.flatMap((x) => [
    x,
    ...names.flatMap((y) => [`${x}/${y}`, ...names.map((z) => `${x}/${y}/${z}`)]),
  ]);
  for (let round = 0; round < 60; round++) {
    const folder = () => pick("", "", "a/", "*/", "**/", "a?/");
    const pattern = pick("", "/") + folder() + folder() + pick("a", "b/", "*.c", "a*", "?", "a/**", "a.c");
    writeFileSync(join(cwd, ".gitignore"), pattern);
    const { stdout } = await execa("git", ["check-ignore", "--stdin"], { cwd, input: paths.join("\n"), reject: false });
    expect(paths.filter((path) => ownersOf(`${pattern} @bob`, path)).join("\n"), pattern).toBe(stdout);
  }
});

test("a file from a check is the hand work of whoever added it, through later amendments", () => {
  const merge = { kind: "merge", request: { mode: "automatic" }, resolutions: [] };
  const change = { ...merge, additions: [{ path: "expected.txt", base64: "AA==" }] };
  const plain = { requester: "alice", change: merge };
  const added = { requester: "bob", change, makers: assignEditors(change, "bob", plain) };
  const updated = { requester: "mia", change, makers: assignEditors(change, "mia", added) };
  expect([editorsOf(plain), editorsOf(updated), editorsOf(updated, "other.txt")]).toEqual([[], ["bob"], []]);
});
