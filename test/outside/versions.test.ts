import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { configureBot, runProgram } from "../support/bot.ts";
import { createSandbox } from "../support/sandbox.ts";
import { writeWrappers } from "./oldest-svn.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

test("every test runs with an svn that refuses the bot an option from after 1.10", async () => {
  expect((await execa("sh", ["-c", "command -v svn"])).stdout).toContain("fcm-bot-oldest-svn-");
  const cwd = sandbox.folder("bin");
  const refused = writeWrappers(cwd);
  const revert = (...words: string[]) =>
    execa("./svn", ["revert", `--config-dir=${cwd}`, ...words], { cwd, reject: false });
  await revert("--depth=empty", "--", "--remove-added");
  await revert("--remove-added", "--", ".");
  expect(refused()).toBe("svn revert: Subversion 1.10 has no --remove-added\n");
});

test.for(["svn", "svnmucc"])("%s 1.9 is refused by init, at start and by doctor", async (program) => {
  const folder = sandbox.folder("bin");
  writeFileSync(join(folder, program), `#!/bin/sh\necho "${program}, version 1.9.7 (r1800392)"\n`, { mode: 0o755 });
  const url = `file://${folder}`;
  const bot = await configureBot(sandbox, { projects: { um: { url } } }, { PATH: `${folder}:${process.env.PATH}` });
  for (const args of [["init", url], ...["serve", "doctor"].map((name) => [name, "--config", bot.configFile])]) {
    const { exitCode, all } = await runProgram(args, { cwd: folder, env: bot.env });
    expect(all).toContain(`${program} is version 1.9.7, and the bot needs Subversion 1.10 or later`);
    expect(exitCode).toBe(1);
  }
});
