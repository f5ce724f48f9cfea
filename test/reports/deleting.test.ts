import { expect, test } from "vitest";
import { USERS } from "../support/bot.ts";
import { useSite } from "../support/site.ts";
import { pruningProject } from "./pruning-project.ts";

const users = { ...USERS, bob: { role: "maintainer", roles: { p8: "none" } } };
const site = useSite(() => ({ users }), 8);
const project = pruningProject.bind(undefined, site);

test("a branch that the same commit deletes holds nothing", async () => {
  const { ok, land, branch, worked, name } = await project();
  await branch("alice", "parent");
  await worked("child --bob parent");
  await land("alice", "merge child --into parent");

  expect((await ok("alice", "branch-delete child")).text).toContain("no unmerged work");
  await ok("alice", "revert");
  expect((await ok("mia", `delete fcm:${name}_br/dev`)).text).toMatch(/child has unmerged work.*src\/child/);
});

test.each(["stale --days 0 --prune", "branch-delete child", "delete BRANCHES/dev/alice/child"])(
  "%s is not confirmed once the branch that held the work has gone",
  async (command) => {
    const { ok, say, land, branch, worked, mucc, name } = await project();
    const parent = await branch("alice", "parent");
    const child = await worked("child --bob parent");
    await land("alice", "merge child --into parent");
    expect((await ok("alice", command.replace("BRANCHES", `fcm:${name}_br`))).text).not.toContain("Warning");
    await mucc("rm", parent);

    expect((await say("alice", "confirm")).text).toContain("child now has unmerged work");
    expect((await ok("alice", "update")).text).toMatch(/src\/child \(r\d+\) has not all arrived in trunk/);
    expect(await site.repository.cat(`${child}/src/child`)).toBe("work\n");
    expect((await say("alice", "confirm")).status).toBe(command.startsWith("stale") ? "failed" : "done");
  },
);

test("of two deletions that each rely on the other's branch, only one lands", async () => {
  const { repository } = site;
  const { ok, say, elsewhere, worked, mucc, name } = await project();
  const old = await worked("old");
  const folder = `/${name}/branches/dev/alice`;
  await mucc("cp", "HEAD", old, `${folder}/one`, "cp", "HEAD", old, `${folder}/two`, "rm", old);
  expect((await ok("alice", "branch-delete one")).text).not.toContain("Warning");
  expect((await elsewhere.ok("alice", "branch-delete two")).text).not.toContain("Warning");

  // A slow commit gives each time to check while the other's branch is still there.
  repository.hook("pre-commit", "sleep 2");
  const jobs = await Promise.all([say("alice", "confirm"), elsewhere.say("alice", "confirm")]);
  repository.hook("pre-commit", "true");

  expect(jobs.map(({ status }) => status).sort()).toEqual(["done", "failed"]);
  expect(jobs.find(({ status }) => status === "failed").text).toContain("now has unmerged work");
  expect((await repository.list(folder)).filter((path) => path.endsWith("src/old"))).toHaveLength(1);
});

test("a child in a hidden project keeps its parent, and is not named", async () => {
  const { ok, say, branch, mucc, name } = await project();
  const parent = await branch("alice", "parent");
  await ok("bob", "branch-delete parent");
  const folders = ["p8", "p8/branches", "p8/branches/dev", "p8/branches/dev/xyzzy"].flatMap((each) => ["mkdir", each]);
  await mucc(...folders, "cp", "HEAD", parent, "p8/branches/dev/xyzzy/xyzzy");
  expect((await say("bob", "confirm")).text).toContain("parent now has a live child");

  for (const command of ["update", "stale --days 0 --prune", "branch-delete parent", `delete fcm:${name}_br/dev`]) {
    const job = await ok("bob", command);
    expect(job.text).toMatch(/1 live child.*\(withheld\)/);
    expect(JSON.stringify(job)).not.toContain("xyzzy");
    await say("bob", "revert");
  }
  expect((await ok("mia", "branch-delete parent")).text).toContain("xyzzy");
});
