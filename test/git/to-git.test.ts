import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { startBot, USERS } from "../support/bot.ts";
import { lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { convert, createBare } from "./conversion.ts";
import { createGitSite } from "./site.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);
const { repository, remote, url, work, branch } = await createGitSite(sandbox);
await repository.createProject("/vault", { "secret.f90": "xyzzy\n" });
await repository.createProject("/app", { "main.c": lines() });
await repository.mucc("alice", "Folders", "mkdir", "app/branches", "mkdir", "app/branches/feature");
const [github, appRemote] = [await startFakeGitHub(sandbox), await createBare(sandbox)];
github.pulls.state.directory = remote.directory;
const bot = await startBot(
  sandbox,
  {
    projects: {
      um: { url, git: { url: remote.directory, branch: "main" } },
      app: { url: `${repository.svnUrl}/app`, style: "svn", git: { url: `file://${appRemote.directory}` } },
      vault: { url: `${repository.svnUrl}/vault` },
    },
    users: {
      ...USERS,
      alice: { name: "Alice Éxample", email: "alice@example.org", github: "alice", roles: { vault: "none" } },
    },
    github: { api_url: github.url, repos: { "example/um": "um" } },
  },
  GITHUB_SECRETS,
);
const conversion = await convert(sandbox, repository, "um");
await conversion.publish(remote);

const say = (text: string, user = "alice", project = "um") =>
  bot.run(user, text, { project, ticket: expect.getState().currentTestName });
async function push(words: string, project = "um") {
  const preview = await say(`to-git ${words}`, "alice", project);
  expect(preview.text).toContain("Preview");
  const done = await say("confirm", "alice", project);
  expect(done.error).toBeUndefined();
  return { preview, done };
}
async function merge(source: string, target: string) {
  await say(`merge ${source} --into ${target}`);
  return (await say("confirm")).result.revision;
}

test("a preview sends nothing, confirm pushes each revision, and a rerun adds only the newer ones", async () => {
  const base = await conversion.publish(remote);
  const { path, created } = await branch("r3_drag");
  const first = await work(path, "alice", "Fix the drag\n\nIt was naïve.\ndone\n");
  await repository.setRevprop(first, "svn:date", "2024-02-29T12:00:01.900000Z");
  await bot.run("mia", "reindex fcm:um");
  const second = await work(path, "bob");
  const before = await remote.refs();
  const { result, text } = await say("to-git drag");
  expect(result).toMatchObject({ ref: "refs/heads/alice/r3_drag", base });
  expect(text).toContain("No email is configured for bob");
  expect(await remote.refs()).toBe(before);

  const head = await repository.head();
  const done = await say("confirm");
  const commits = await remote.commits(result.ref);
  expect(done.result).toEqual({ ref: result.ref, commit: commits[2].commit });
  expect(result.commits).toEqual(commits.map(({ revision, commit }) => ({ revision, commit })).reverse());
  expect(commits).toMatchObject([
    { revision: created, parents: [base] },
    { revision: first, author: "Alice Éxample <alice@example.org>", time: 1_709_208_001 },
    { revision: second, author: expect.stringMatching(/^bob <bob@[\da-f-]{36}>$/) },
  ]);
  expect(commits[1].message).toMatch(/^Fix the drag\n\nIt was naïve.\ndone\n\ngit-svn-id: /);
  expect(await repository.head()).toBe(head);
  expect((await say("to-git drag")).result).toMatchObject({ commits: [], confirm: null });

  // An edited message would give other commits, were they built again.
  await repository.setRevprop(first, "svn:log", "Reworded");
  const third = await work(path);
  expect((await push("drag")).preview.result.commits).toMatchObject([{ revision: third }]);
  expect((await remote.commits(result.ref)).slice(0, -1)).toEqual(commits);
  expect((await say(`to-git drag@${first}`)).error.message).toContain("a later revision");
});

test("merges become merge commits, through a parent too, and a squash stands on the last of them", async () => {
  const parent = await branch("parent");
  const inherited = await work(parent.path);
  const child = await branch("child", parent.path);
  const own = await work(child.path, "bob");
  await work("/um/trunk");
  const synced = await merge("trunk", "parent");
  const taken = await merge("parent", "child");
  expect((await say("to-git child")).error).toMatchObject({
    code: "not-found",
    message: expect.stringMatching(new RegExp(`^r${synced} merged .*The conversion ends at`)),
  });

  const trunk = await conversion.publish(remote);
  await push("child");
  const commits = await remote.commits("alice/child");
  expect(commits.map(({ revision }) => revision)).toEqual([parent.created, inherited, child.created, own, taken]);
  expect((await remote.commits("alice/child^2")).at(-1)).toMatchObject({
    revision: synced,
    parents: [commits[1].commit, trunk],
  });

  const { preview } = await push("child --squash --name one");
  const [squashed, ...others] = await remote.commits("one");
  expect([squashed.tree, squashed.parents, others]).toEqual([commits[4].tree, [trunk], []]);
  expect(preview.result).toMatchObject({ base: trunk, changes: [{ action: "added" }, { action: "added" }] });
  expect(squashed.message).toContain("Co-authored-by: bob");

  await work("/um/trunk");
  await merge("trunk", "parent");
  await merge("parent", "child");
  const later = await conversion.publish(remote);
  await say("to-git child --squash --name one");
  await say('commit -m "Catch up"');
  await say("confirm");
  expect((await remote.commits("one")).slice(1)).toMatchObject([
    { parents: [squashed.commit, later], message: expect.stringMatching(/^Catch up\n/) },
  ]);
  expect((await push("child")).preview.result.commits).toHaveLength(2);
  expect(await remote.git("rev-parse", "alice/child^{tree}")).toBe(await remote.git("rev-parse", "one^{tree}"));
});

test("in plain Subversion, a merge that only svn:mergeinfo records is a merge commit, and a pick is not", async () => {
  const { path } = await branch("/app/branches/feature/x", "/app/trunk");
  const copy = await repository.checkout(path);
  async function byHand(...options: string[]) {
    await repository.svn(["update"], copy);
    await repository.svn(["merge", ...options, "^/app/trunk"], copy);
    await repository.svn(["commit", "--username=alice", "-m", "Sync"], copy);
  }
  await work("/app/trunk");
  await byHand(`--change=${await work("/app/trunk")}`);
  const merged = await work("/app/trunk");
  await byHand();
  await work("/app/trunk");
  await work(path);
  const oracle = await convert(sandbox, repository, "app", "--branches=app/branches/feature");
  await oracle.publish(appRemote);

  expect((await push("feature/x", "app")).done.result.ref).toBe("refs/heads/alice/feature/x");
  const [commits, expected] = [await appRemote.commits("alice/feature/x"), await oracle.revisions()];
  expect(commits.map(({ parents }) => parents.slice(1))).toEqual([[], [], [expected.get(merged).commit], []]);
  expect(commits.map(({ tree }) => tree)).toEqual(commits.map(({ revision }) => expected.get(revision).tree));
});

test("the preview names what Git cannot hold, in a branch whose first revision also made changes", async () => {
  const path = "um/branches/dev/alice/lossy";
  const folders = ["hollow", "hollow/inner", ".git"].flatMap((name) => ["mkdir", `${path}/${name}`]);
  await repository.mucc("alice", "Created", "cp", "HEAD", "um/trunk", path, ...folders, "rm", `${path}/b.f90`);
  await repository.commit("alice", "Work", `/${path}`, { ".git/config": "x" });
  await repository.mucc("alice", "Link", "propset", "svn:externals", "^/um/trunk lib", path);
  const { preview } = await push("lossy");
  for (const named of ["Empty folders: hollow/inner", "svn:externals: .", "reserves: .git"])
    expect(preview.text).toContain(named);
  expect(await remote.git("diff", "--name-status", "main...alice/lossy")).toBe("D\tb.f90");
});

test("the base is found in a mirror's conversion and in a stripped one, and is never guessed", async () => {
  const original = await repository.cat("/um/trunk/a.f90");
  await repository.commit("alice", "Try", "/um/trunk", { "a.f90": "other\n" });
  await repository.commit("alice", "Undo", "/um/trunk", { "a.f90": original });
  await branch("based");
  await work("/um/trunk");
  const trunk = await conversion.publish(remote);
  /** Makes `main` the last four commits again, with other messages and dates, and gives them oldest first. */
  async function rewrite(reword: (message: string) => string, backs = [3, 2, 1, 0]) {
    const made: string[] = [];
    for (const back of backs) {
      const message = reword(await remote.git("log", "-1", "--format=%B", `${trunk}~${back}`));
      const parents = made.slice(-1).flatMap((commit) => ["-p", commit]);
      made.push(await remote.git("commit-tree", `${trunk}~${back}^{tree}`, ...parents, "-m", message));
    }
    await remote.git("update-ref", "refs/heads/main", made.at(-1));
    return made;
  }
  await repository.setRevprop((await repository.head()) - 2, "svn:date", "2020-01-01T00:00:00.000000Z");
  await bot.run("mia", "reindex fcm:um");
  async function found() {
    const { result, error } = await say("to-git based");
    await say("revert");
    return result?.base ?? error.message;
  }

  const mirror = await rewrite((text) => text.replace(/file:\S+@(\d+) \S+/, "svn://mirror/um/trunk@9$1 0-1-2"));
  expect(await found()).toBe(mirror[2]);
  const stripped = await rewrite((text) => text.replace(/git-svn-id.*/, ""));
  expect(await found()).toBe(stripped[2]);
  const single = await rewrite(() => "Converted", [2, 1, 0]);
  expect(await found()).toBe(single[1]);
  await rewrite(() => "Converted");
  expect(await found()).toMatch(/2 commits on main could stand for that/);
  await rewrite(() => "Converted", [2, 0]);
  expect(await found()).toMatch(/no commit on main has/);

  // This conversion lost a file, but still says which revision it is.
  const message = await remote.git("log", "-1", "--format=%B", `${trunk}~1`);
  await remote.git(
    "update-ref",
    "refs/heads/main",
    await remote.git("commit-tree", `${trunk}~2^{tree}`, "-m", message),
  );
  expect((await push("based")).preview.text).toContain("differ from Subversion's");
  expect(await remote.git("rev-parse", "alice/based^{tree}")).toBe(await remote.git("rev-parse", `${trunk}~1^{tree}`));
  await conversion.publish(remote);
});

test("a branch is carried whatever its name, after a rename or its deletion, and from a tag", async () => {
  await repository.mucc("alice", "Tag", "mkdir", "um/tags", "cp", "HEAD", "um/trunk", "um/tags/v1");
  const { path } = await branch("plainly", "/um/tags/v1");
  await work(path);
  const odd = "/um/branches/dev/alice/café 100% a@b..lock";
  const renamed = repository.url(odd);
  await repository.mucc("alice", "Rename", "mv", path.slice(1), renamed, "rm", `${renamed}/a.f90`);
  const last = await work(odd);
  await repository.mucc("alice", "Tidy", "rm", renamed);
  const { ref, commit } = (await push(`"${odd}@${last}"`)).done.result;
  expect(ref).toBe("refs/heads/alice/café_100%_a@b__lock");
  const files = await remote.git("ls-tree", "-r", "--name-only", commit);
  expect(files.split("\n").sort()).toEqual((await repository.list(`${odd}@${last}`)).sort());
  expect(await remote.commits(ref)).toHaveLength(5);
});

test("a branch that has no base in Git, or a project that has no remote, is refused", async () => {
  await repository.commit("alice", "Folder", "/um/trunk", { "part/": "", "part/file": "x" });
  await branch("partial", "/um/trunk/part");
  await repository.commit("alice", "New", "/app/branches", { "rootless/": "", "rootless/file": "x" });
  await conversion.publish(remote);
  expect((await say("to-git partial")).error.code).toBe("unrelated");
  expect((await say("to-git rootless", "alice", "app")).error.code).toBe("unrelated");
  expect((await say("to-git trunk", "mia", "vault")).error.message).toContain("[projects.vault.git]");
});

test("nothing is overwritten: not the trunk, not other work, and not work that came after the preview", async () => {
  const { path } = await branch("guarded");
  await work(path);
  await push("guarded");
  const onTop = (ref: string) => remote.git("commit-tree", `${ref}^{tree}`, "-p", ref, "-m", "Made in Git");
  await remote.git("update-ref", "refs/heads/alice/guarded", await onTop("alice/guarded"));
  await remote.git("update-ref", "refs/heads/behind", "main");
  await work(path);
  await say("to-git guarded --name late");
  await remote.git("update-ref", "refs/heads/late", await onTop("main"));
  const before = await remote.refs();
  expect((await say("confirm")).error.code).toBe("exists");
  await say("revert");

  const refusals = {
    "": "exists",
    "--name behind": "exists",
    "--name alice": "exists",
    "--name main/x": "exists",
    "--name main": "forbidden",
    "--name refs/heads/Main": "forbidden",
    "--name refs/tags/v1": "usage",
    '--name "a b"': "usage",
    "--name a:main": "usage",
    "--name=-f": "usage",
    [`--name ${"x".repeat(201)}`]: "limit",
  };
  const codes = {};
  for (const words of Object.keys(refusals)) codes[words] = (await say(`to-git guarded ${words}`)).error?.code;
  expect(codes).toEqual(refusals);
  expect((await say("to-git guarded")).text).toMatch(/holds this branch up to r\d+, and then other work.*Made in Git/);
  expect((await say("to-git trunk", "mia")).error.code).toBe("usage");
  expect((await say("to-git guarded --name bobs", "bob")).error.code).toBe("forbidden");
  expect(await remote.refs()).toBe(before);
});

test("a push that is out of date, or that the remote refuses, stays pending", async () => {
  const { path } = await branch("waiting");
  await say("to-git waiting");
  expect((await say("diff")).text).toMatch(/\/fcm branch-diff \S+waiting/);
  const revision = await work(path);
  expect((await say("confirm")).error).toMatchObject({
    code: "out-of-date",
    message: expect.stringContaining("nothing was pushed"),
  });
  await say("update");
  await repository.setRevprop(revision, "svn:log", "Reworded");
  expect((await say("confirm")).error.code).toBe("out-of-date");
  await say("update");
  expect((await say('commit -m "Words"')).error.code).toBe("usage");

  remote.hook("pre-receive", "echo 'Closed for the release' >&2; exit 1");
  expect(await say("confirm")).toMatchObject({
    error: { code: "forbidden" },
    text: expect.stringContaining("Closed for"),
  });
  rmSync(join(remote.directory, "hooks/pre-receive"));
  rmSync(join(bot.directory, "state/cache/git"), { recursive: true });
  expect((await say("confirm")).result.commit).toBe(await remote.git("rev-parse", "alice/waiting"));
});

test("history that the person may not read is not pushed", async () => {
  await branch("foreign", "/vault/trunk", "xyzzy");
  expect((await say("to-git foreign")).error.code).toBe("forbidden");
  const { path } = await branch("spanning");
  await repository.commit("mia", "About xyzzy", "", { [`${path.slice(1)}/new`]: "x", "vault/trunk/new": "xyzzy" });

  const { confirm } = (await say("to-git spanning", "mia")).result;
  expect((await say(`confirm ${confirm}`)).error.code).toBe("forbidden");
  await say("update");
  expect((await say("confirm")).status).toBe("done");
  expect(await remote.git("log", "--patch", "alice/spanning")).not.toContain("xyzzy");
});

test("a pull request links to the ticket, is linked back to, and is opened once", async () => {
  const { path } = await branch("offered", "/um/trunk", "#23: Created");
  await work(path);
  github.setIssue(23);
  github.pulls.state.permitted = false;
  const refused = (await push("offered --pull-request")).done;
  expect([refused.result.pullRequest, refused.text]).toEqual([
    undefined,
    expect.stringContaining("no pull request was opened"),
  ]);

  github.pulls.state.permitted = true;
  const only = await push("offered --pull-request");
  expect(only.preview.text).toMatch(/^Preview: open a pull request.*To open it: /s);
  await expect.poll(() => github.replies(23).at(-1)?.body).toContain("is in Git, as");
  await work(path);
  const { done } = await push("offered --pull-request");
  expect(github.pulls.all).toMatchObject([{ head: "alice/offered", base: "main", html_url: done.result.pullRequest }]);
  expect(github.pulls.all[0].body).toContain("(https://github.com/example/um/issues/23)");
  expect(done.text).toContain(done.result.pullRequest);
  await expect.poll(() => github.replies(23).at(-1)?.body).toContain(done.result.pullRequest);
});
