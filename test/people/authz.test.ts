import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { readAuthzGroups } from "../../src/conventions/authz-groups.ts";
import { decodeSettingsFile } from "../../src/decode-text.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const RUNS = { seed: Number(process.env.AUTHZ_SEED ?? 16), numRuns: Number(process.env.AUTHZ_RUNS ?? 80) };
const PEOPLE = ["ann", "Ann", "bo b", "zoë", "CN=cy, O=x"];
const PROBE = "\n[/probe]\n@g0 = rw\n";

/** Who of `people` is in the group g0, by Subversion and by the bot. */
function readings(text: string, people = PEOPLE) {
  const file = join(sandbox.directory, "authz");
  writeFileSync(file, text + PROBE);
  function svnauthz(...args: string[]) {
    const ran = spawnSync("svnauthz", args, { encoding: "utf8", env: { ...process.env, LC_ALL: "C.UTF-8" } });
    if (ran.error) throw ran.error;
    return ran;
  }
  const isIn = (id: string) => svnauthz("accessof", file, "--path=/probe", `--username=${id}`).stdout.trim() === "rw";
  const subversion = svnauthz("validate", file).status === 0 ? people.filter(isIn) : "refused";
  try {
    const members = readAuthzGroups(decodeSettingsFile(Buffer.from(text + PROBE))).get("g0");
    return { subversion, bot: members ? people.filter((id) => members.has(id)) : "refused" };
  } catch (error) {
    expect(error.message).toMatch(/^line \d+: /);
    return { subversion, bot: "refused" };
  }
}

test.each([
  ["\uFEFF[groups]\r\ng0 = a,\r\n\tb\r\n", ["a", "b"]],
  ["[groups] # staff\ng0:,a ,, b,\n", ["a", "b"]],
  ["[groups]\ng0 = a\n  b\n", ["a b"]],
  ["[groups]\ng0 = a # gone, b\n", ["b"]],
  ["[groups]\ng0 = a\u00A0, b\n", ["b"]],
  ["[groups]\ng0 = @g1\ng1 = &x, @g2\ng2 =\n[aliases]\nx = b\n", ["b"]],
  ["[groups]\ng0 = &x\ng1 = a\n[aliases]\nx = @g1\n", []],
  ["[groups]\ng0 = *, $authenticated, ~a\n", []],
  ["[/]\n* = r\n[groups]\ng0 = a\n", ["a"]],
  ["[groups]\ng0 = a,\n\n b\n", "refused"],
  ["[groups]\ng0 = a,\n# c\n b\n", "refused"],
  ["[groups]\ng0 = a\ng0 = b\n", "refused"],
  ["[groups]\ng0 = a\n[groups]\n", "refused"],
  ["[groups]\ng0 = a\ng1 = @g2\ng2 = @g1\n", "refused"],
  ["[groups]\ng0 = a, &x\n", "refused"],
  ["[groups]\ng0 = a\n@g1 = b\n", "refused"],
  ["[groups]\ng0 = a\n; comment\n", "refused"],
  ["[Groups]\ng0 = a\n", "refused"],
])("%j gives %j, as in Subversion", (text, expected) => {
  expect(readings(text, ["a", "b", "a b"])).toEqual({ subversion: expected, bot: expected });
});

const rarely = <Value>(usual: fc.Arbitrary<Value>, ...odd: Value[]) =>
  fc.oneof({ arbitrary: usual, weight: 30 }, { arbitrary: fc.constantFrom(...odd), weight: 1 });
const gap = fc.constantFrom("", " ", "  ", "\t");
const comma = rarely(fc.constantFrom(",", ", ", " ,\t", ",\n  ", "\n\t, ", ",,"), " ", ",\n", ",\n\n ", "\u00A0,");
const between = rarely(fc.constantFrom("", "", "\n", "# g0 = ann\n", " \t\n"), "  # note\n", "; note\n", "g1 = ann\n");

function definition(index: number) {
  const later = ["@g1", "@g2", "@g3"].slice(index);
  const member = rarely(fc.constantFrom(...PEOPLE, "bo\n b", "&cy", "&an", ...later, ...later), "@g0", "@no", "&no");
  const members = fc.array(fc.tuple(member, comma), { maxLength: 3 }).map((all) => all.flat().slice(0, -1).join(""));
  const parts = fc.tuple(between, fc.constant(`g${index}`), gap, fc.constantFrom("=", ":"), gap, members, gap);
  return parts.map((all) => `${all.join("")}\n`);
}

const authzFile = fc
  .record({
    groups: fc.tuple(...[0, 1, 2, 3].map(definition)).chain((all) => fc.shuffledSubarray(all, { minLength: 4 })),
    aliases: fc.constantFrom("cy = CN=cy, O=x\nan=ann\n", "cy:CN=cy,\n   O=x\nan = Ann \n"),
    order: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
    mark: fc.constantFrom("", "\uFEFF"),
    lineEnd: fc.constantFrom("\n", "\r\n"),
  })
  .map(({ groups, aliases, order, mark, lineEnd }) => {
    const sections = [`[groups]\n${groups.join("")}`, `[aliases]\n${aliases}`, "[um:/trunk]\n@g1 = r\ng0 = rw\n"];
    return mark + order.map((index) => sections[index].replaceAll("\n", lineEnd)).join("");
  });

test("any file gives the people that svnauthz finds in it, or both refuse it", async () => {
  const seen = { people: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(authzFile, async (text) => {
      const { subversion, bot } = readings(text);
      expect(bot).toEqual(subversion);
      if (subversion === "refused") seen.refused++;
      else if (subversion.length > 0) seen.people++;
    }),
    RUNS,
  );
  expect(Math.min(seen.people, seen.refused)).toBeGreaterThan(RUNS.numRuns / 20);
});
