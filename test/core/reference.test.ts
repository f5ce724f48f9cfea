import { expect, test } from "vitest";
import { commandReference } from "../../scripts/command-reference.ts";
import { declarations } from "../../src/commands/catalogue.ts";
import { parseCommand } from "../../src/commands/parse-command.ts";

test("docs/commands.md is what the declarations generate", async () => {
  await expect(commandReference()).toMatchFileSnapshot("../../docs/commands.md");
});

test.for(declarations)("every example of $name parses as that command", ({ name, examples }) => {
  expect(examples.map((example) => parseCommand(example).name)).toEqual(examples.map(() => name));
});
