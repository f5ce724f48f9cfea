import { expect, test } from "vitest";
import { complete } from "../../console/pages/commands/complete.ts";
import { formLine } from "../../console/pages/commands/form-line.ts";
import { declarations, findDeclaration } from "../../src/commands/catalogue.ts";
import { parseCommand } from "../../src/commands/parse-command.ts";

const vocabulary = { branches: ["trunk", "dev/bob/r5_drag", "dev/bob/r7_ice"], projects: ["um"] };

test.each([
  ["branch-d", ["branch-diff", "branch-delete"]],
  ["/fcm sw", ["switch"]],
  ["sw DRAG", ["dev/bob/r5_drag"]],
  ["merge --in", ["--into"]],
  ["merge ice --into t", ["trunk"]],
  ['merge -m "two words" ic', ["dev/bob/r7_ice"]],
  ["bc ", []],
  ["bc -t share name tr", ["trunk"]],
  ["bc --rev-flag no", ["normal", "none"]],
  ["stale ", ["fcm:um"]],
  ["unknown ", []],
])("%j completes to %j", (line, words) => {
  expect(complete(line, vocabulary).map(({ word }) => word)).toEqual(words);
});

test.each(declarations)("what is typed in the form for $name reaches the command unchanged", (declaration) => {
  const typed = `--it's "odd" \\ text`;
  const fields = [
    ...declaration.arguments.map((argument) => ({ ...argument, label: argument.name.toUpperCase(), value: "" })),
    ...Object.entries(declaration.options).map(([name, option]) => ({ ...option, name, label: `--${name}` })),
  ].map((field) => {
    if (field.value === undefined) return { ...field, text: "on", parsed: true };
    if (field.repeated) return { ...field, text: 'one "two words"', parsed: ["one", "two words"] };
    const text = ("choices" in field && field.choices?.[0]) || typed;
    return { ...field, text, parsed: text };
  });
  const line = formLine(declaration, Object.fromEntries(fields.map(({ label, text }) => [label, text])));
  const { name, args, options } = parseCommand(line);
  expect(findDeclaration(name)).toBe(declaration);
  expect({ ...args, ...options }).toEqual(Object.fromEntries(fields.map((field) => [field.name, field.parsed])));
});
