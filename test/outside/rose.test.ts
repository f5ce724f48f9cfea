import { afterAll, expect, test } from "vitest";
import { readBranchInfo } from "../../bench/read-fcm.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

// Rose keeps each suite five folders down, with its branches beside its trunk. fcm and the bot each work on a copy.
const EMPTY = ["dir-branch", "dir-tag", "level-owner-branch", "level-owner-tag", "template-branch", "template-tag"];
const LAYOUT = ["depth-project = 5", "depth-branch = 1", "depth-tag = 1", ...EMPTY.map((name) => `${name} =`)];
const SUITE = "/a/a/0/0/1";

const sandbox = createSandbox();
afterAll(sandbox.close);
const both = await Promise.all([createRepository(sandbox), createRepository(sandbox)]);
const [theirs, ours] = both;
for (const repository of both) {
  await repository.mucc("mia", "Layout", "propset", "fcm:layout", LAYOUT.join("\n"), "");
  for (const suite of [SUITE, "/a/a/0/0/2"]) await repository.createProject(suite, { "suite.rc": lines() });
}
const bot = await startBot(sandbox, { projects: { aa001: { url: ours.svnUrl + SUITE } } });
const { ok, say } = bot.ticket("rose");
const urlOf = (name: string) => theirs.url(`${SUITE}/${name}`);

async function expectSameCommit() {
  const [expected, actual] = await Promise.all(
    both.map(async (repository) => {
      const head = await repository.head();
      const log = await repository.svn(["log", "--verbose", "--quiet", `--revision=${head}`, repository.fileUrl]);
      return [head, log.split("\n").slice(2), (await repository.revprop(head, "svn:log")).trim()];
    }),
  );
  expect(actual).toEqual(expected);
}

test.for([
  ["alice", "foo", "trunk"],
  ["bob", "--type=pkg --rev-flag=number --ticket=3 bar", "trunk"],
  ["alice", "--branch-of-branch kid", "foo"],
])("branch-create by %s of %s makes the commit that fcm makes", async ([user, words, source]) => {
  await theirs.fcm(["branch-create", "--non-interactive", ...words.split(" "), urlOf(source)]);
  await ok(user, `branch-create ${words} ${source}`);
  await expectSameCommit();
});

test("a branch cannot take the trunk's name", async () => {
  expect((await say("alice", "branch-create trunk")).text).toContain("already exists");
});

test("branch-list gives everybody's, as fcm does", async () => {
  const { stdout } = await theirs.fcm(["branch-list", theirs.url(SUITE)]);
  const listed = (await ok("bob", "branch-list")).result.branches.map(({ path }) => theirs.url(path));
  expect(listed).toEqual(stdout.match(/^file:[^@]+/gm));
});

test.for([
  ["trunk", "foo", 1],
  ["foo", "kid", 9],
  ["foo", "trunk", 18],
] as const)("a merge of %s into %s, and branch-info, agree with fcm", async ([source, target, line]) => {
  for (const repository of both) {
    const text = (await repository.cat(`${SUITE}/${source}/suite.rc`)).replace(`line ${line}\n`, "edited\n");
    await repository.commit("alice", "Edit", `${SUITE}/${source}`, { "suite.rc": text });
  }
  for (const branch of ["foo", "kid"]) {
    const { stdout } = await theirs.fcm(["branch-info", urlOf(branch)]);
    expect((await ok("rita", `branch-info ${branch}`)).result).toEqual(readBranchInfo(stdout, theirs.fileUrl));
  }
  const cwd = await theirs.checkout(`${SUITE}/${target}`);
  await theirs.fcm(["merge", "--non-interactive", urlOf(source)], { cwd });
  await theirs.fcm(["commit"], { cwd, input: "y\ny\n" });
  await ok("mia", `merge ${source} --into ${target}`);
  await ok("mia", "confirm");
  await expectSameCommit();
  const file = `${SUITE}/${target}/suite.rc`;
  expect(await ours.cat(file)).toBe(await theirs.cat(file));
});
