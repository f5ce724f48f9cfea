import { expect, test } from "vitest";
import { applyHunks } from "../../src/patches/apply-hunks.ts";
import { attachFile } from "../../src/patches/attach-file.ts";
import { readPatch } from "../../src/patches/read-patch.ts";

const HUNK = "@@ -1 +1 @@\n-a\n+é\n";
const PATCH = `--- f\n+++ f\n${HUNK}`;
const read = (patch: string | Buffer) => readPatch(Buffer.from(patch)).steps.flat();

test.for([
  ["UTF-16 with no mark", Buffer.from(PATCH, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${PATCH}`, "utf16le").swap16()],
  ["CR line ends", PATCH.replaceAll("\n", "\r")],
  ["no last line end", PATCH.trimEnd()],
  ["a base64 mail", `Content-Transfer-Encoding: base64\r\n\r\n${Buffer.from(PATCH).toString("base64")}\r\n`],
] as const)("reads a patch saved with %s", ([, saved]) => {
  expect(read(saved)).toEqual(read(PATCH));
});

test.for([
  ["garbled its accents", Buffer.from(`\uFEFF${PATCH.replace("é", "├⌐")}`, "utf16le")],
  ["format=flowed", `Content-Type: text/plain; format=flowed\n\n${PATCH}`],
  ["cut short or damaged", `${PATCH}+one more\n`],
  ["leaves out a change", `--- old/f\n+++ new/f\n${HUNK}Binärdateien old/g und new/g sind verschieden.\n`],
  ["lines were padded", PATCH.replaceAll("\n", " \n")],
  ["submodule", `diff --git a/f b/f\nindex 1234567..89abcde 160000\n${PATCH}`],
  ["colour codes", "\x1b[1mdiff --git a/f b/f\x1b[m\n"],
] as const)("refuses a patch, saying %s", ([cause, saved]) => {
  expect(() => read(saved)).toThrow(cause);
});

test("svn on Windows leaves a file's own line ends alone", () => {
  const header = `Index: f\r\n${"=".repeat(67)}\r\n--- f\t(nonexistent)\r\n+++ f\t(working copy)\r\n@@ -0,0 +1,3 @@\r\n`;
  const [{ hunks }] = read(`${header}+a\n+b\r\n+c\r\n\\ No newline at end of file\r\n`);
  expect(applyHunks("f", "", hunks)).toBe("a\nb\r\nc");
});

test("a hunk that has moved must fit in one place only", () => {
  const [{ hunks }] = read("--- f\n+++ f\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n");
  expect(applyHunks("f", "a\na\nb\n", hunks)).toBe("a\na\nc\n");
  expect(() => applyHunks("f", "x\na\nb\na\nb\n", hunks)).toThrow("more than one place");
});

test("a file is attached as text only if that keeps its bytes", () => {
  const files = [Buffer.from(PATCH), Buffer.from(PATCH, "latin1"), Buffer.from("a", "utf16le"), Buffer.from("a\r")];
  expect(files.map((file) => attachFile(file).base64)).toEqual([false, true, true, true]);
});

test("a patch that is past a limit is told which", () => {
  const pastLimit = (size: string) =>
    expect.objectContaining({ code: "limit", message: expect.stringContaining(size) });
  const named = (name: string) => () => read(`--- ${name}\n+++ ${name}\n${HUNK}`);
  expect(named(`${"d/".repeat(100)}f`)).toThrow(pastLimit("100 folders"));
  expect(named("f".repeat(4097))).toThrow(pastLimit("4 KiB"));
  const numbers = Array.from({ length: 201 }, (_, at) => at + 1);
  const [{ hunks }] = read(`--- f\n+++ f\n${numbers.map((at) => `@@ -${at} +${at} @@\n-${at}\n+x\n`).join("")}`);
  expect(() => applyHunks("f", numbers.map((at) => `new\n${at}\n`).join(""), hunks)).toThrow(pastLimit("200"));
});
