import { execaSync } from "execa";
import * as fc from "fast-check";
import { expect, test } from "vitest";
import { gitSettingsSchema } from "../../runner/config/git-settings.ts";
import { toBranchName } from "../../src/conventions/git-names.ts";

const gitAccepts = (name: string) =>
  !execaSync("git", ["check-ref-format", "--branch", name], { cwd: "/", reject: false }).failed;

test("a branch's name is changed only if git refuses it, and then to one that git accepts", async () => {
  const unit = fc.constantFrom(..."aaé../// ~^:?*[\\@{-\t", ".lock", "HEAD", "@{");
  const property = fc.property(fc.string({ unit, minLength: 1, maxLength: 5 }), (text) => {
    const name = toBranchName(text);
    expect(gitAccepts(name), name).toBe(true);
    expect(toBranchName(name)).toBe(name);
    // Git takes a dot before a slash, but Windows cannot store it. "@" alone means HEAD.
    if (name !== text && !/\.\/|^@$/.test(text)) expect(gitAccepts(text), text).toBe(false);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each([
  "https://github.com/example/um.git",
  " https://github.com/example/um/ ",
  "git@github.com:example/um.git",
  "ssh://git@git.example.org:2222/um.git",
  "file:///srv/git/um.git",
  "../um.git",
])("the remote %s is accepted", (url) => {
  expect(gitSettingsSchema.parse({ url, branch: "refs/heads/trunk" })).toEqual({ url: url.trim(), branch: "trunk" });
});

test.each([
  [{ url: "" }, "must start with"],
  [{ url: "svn://svn.example.org/um" }, "must start with"],
  [{ url: "https://" }, "not a whole URL"],
  [{ url: "https://bot:secret@github.com/example/um.git" }, "token_env"],
  [{ url: "um.git", branch: "my trunk" }, "name of a Git branch"],
  [{ url: "um.git", token_env: "ghp_abc123" }, "not the token itself"],
])("the settings %j are refused", (settings, reason) => {
  expect(gitSettingsSchema.safeParse(settings).error?.issues[0].message).toContain(reason);
});
