import * as fc from "fast-check";
import { expect, test } from "vitest";
import { byLineThenCharacter, countChanges } from "../../console/diff/compare-text.ts";
import { decodeFiles } from "../../console/pages/conflicts/file-codec.ts";
import { findHunks, OPEN_CONFLICT, SIDES, textOf } from "../../console/pages/conflicts/hunks.ts";

const textFrom = (...pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((all) => all.join(""));
const text = textFrom("a\n", "b\n", "c\n", "d\n", "\n", "e");
const threeOf = (one: fc.Arbitrary<string>) => fc.record({ mine: one, base: one, theirs: one });

test("taking one side for every hunk gives back that side exactly", async () => {
  await fc.assert(
    fc.property(threeOf(text), (versions) => {
      const { hunks, draft } = findHunks(versions);
      for (const side of SIDES) {
        const taken = draft.spans.reduceRight(
          (result, { from, to }, index) => result.slice(0, from) + textOf(hunks[index], side) + result.slice(to),
          draft.text,
        );
        expect(taken).toBe(versions[side]);
        for (const { spans, texts } of hunks)
          expect(versions[side].slice(spans[side].from, spans[side].to)).toBe(texts[side]);
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each([
  ["a clean deletion on each side", "b\nc\nd\n", "a\nb\nc\n", "b\nc\n"],
  ["the same change on both sides", "a\nB\nc\nd\n", "a\nB\nc\nd\n", "a\nB\nc\nd\n"],
  ["a deletion against an edit", "a\nc\nd\n", "a\nB\nc\nd\n", `a\n${OPEN_CONFLICT}c\nd\n`],
])("the first draft of %s", (_, mine, theirs, expected) => {
  expect(findHunks({ mine, base: "a\nb\nc\nd\n", theirs }).draft.text).toBe(expected);
});

test("any bytes survive being decoded for the editor and encoded again", async () => {
  const utf8 = ["a", "\xc3\xa9", "\xef\xbb\xbf", "\r", "\r\n"];
  const kinds = [textFrom(...utf8), textFrom(...utf8, "\n"), textFrom(...utf8, "\xe9", "\x85")];
  await fc.assert(
    fc.property(fc.oneof(...kinds.map((kind) => threeOf(kind.map((bytes) => btoa(bytes))))), (files) => {
      const { texts, encode } = decodeFiles(files);
      for (const side of SIDES) expect(encode(texts[side])).toBe(files[side]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test("the changes that the diff marks turn the old text into the new", async () => {
  await fc.assert(
    fc.property(text, text, (old, updated) => {
      const changes = byLineThenCharacter.override?.(old, updated) ?? [];
      const patched = changes.reduceRight(
        (result, { fromA, toA, fromB, toB }) => result.slice(0, fromA) + updated.slice(fromB, toB) + result.slice(toA),
        old,
      );
      expect(patched).toBe(updated);
    }),
    { seed: 1 },
  );
});

test("a long file with many repeated lines has each edit as its own hunk", () => {
  const file = (value: number) =>
    Array.from({ length: 20_000 }, (_, line) => (line % 2 ? "\n" : `x(${line}) = ${line % 100 ? 0 : value}\n`)).join(
      "",
    );
  expect(findHunks({ mine: file(1), base: file(0), theirs: file(2) }).hunks).toHaveLength(200);
  expect(countChanges({ old: file(0), new: file(1) })).toBe(200);
});
