import { expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";

const site = useSite(undefined, 8);

async function withHistory() {
  const project = await site.project({ "src/": "", "src/old.f90": lines({}, 3), "logo@2x.png": Buffer.from([0, 1]) });
  const { trunk, edit } = project;
  const edited = await edit(trunk, { "src/old.f90": lines({ 2: "two" }, 3) }, "Fix the drag term");
  const path = await project.branch("alice", "x");
  const moved = await project.land("alice", "move src/old.f90 src/new.f90");
  await edit(path, { other: "other\n" });
  return { ...project, path, edited, moved };
}

test("log gives the revisions that svn log gives", async () => {
  const { repository } = site;
  const { ok, path, name, edited, moved, imported } = await withHistory();
  const cases = [
    ["", path],
    ["", `${path}/src/new.f90`],
    ["--stop-on-copy", path],
    ["--stop-on-copy", `${path}/src`],
    ["-l 2", `/${name}`],
    [`-r ${imported}:HEAD -l 3`, `${path}/src/new.f90`],
    [`-r ${moved}:${edited}`, path],
    [`-c ${edited}`, `${path}/src/new.f90`],
    ["", `${path}/src/old.f90@${moved - 1}`],
    ["--search DRAG", path],
  ] as const;
  for (const [options, target] of cases) {
    const theirs = await repository.svn(["log", ...options.split(" ").filter(Boolean), repository.url(target)]);
    const { entries } = (await ok("rita", `log ${options} ${target}`)).result;
    expect(
      entries.map(({ revision }) => `r${revision}`),
      `${options} ${target}`,
    ).toEqual(theirs.match(/^r\d+/gm));
  }
});

test("reads take paths in the current branch, and follow them back through copies", async () => {
  const { ok, say, path, trunk, imported, edited, moved } = await withHistory();
  expect((await ok("rita", "cat src/new.f90")).result.text).toBe(lines({ 2: "two" }, 3));
  expect((await ok("rita", `cat -r ${imported} src/new.f90`)).result).toMatchObject({
    location: `${trunk}/src/old.f90@${imported}`,
    text: lines({}, 3),
  });
  expect((await ok("rita", "cat logo@2x.png")).result).toMatchObject({ bytes: 2, text: null });
  expect((await ok("rita", "ls -R")).text).toContain("logo@2x.png\nother\nsrc/\nsrc/new.f90");
  expect((await ok("rita", "ls -v trunk/src")).result.entries).toMatchObject([{ path: "old.f90", revision: edited }]);
  expect((await ok("rita", "info src")).result).toMatchObject({
    kind: "dir",
    lastChanged: { revision: moved, author: "alice" },
  });
  expect((await ok("rita", "praise src/new.f90")).result.lines.map(({ revision }) => revision)).toEqual([
    imported,
    edited,
    imported,
  ]);
  expect((await say("rita", `cat ${path}/src/old.f90`)).error.code).toBe("not-found");
  expect((await say("rita", "cat src")).text).toContain("is a folder");
});

test("diff takes a change, a range or two places", async () => {
  const { ok, name, trunk, path, imported, edited } = await withHistory();
  for (const words of [
    `-c ${edited}`,
    `-r ${imported}:${edited} src/new.f90`,
    `fcm:${name}_tr@${imported} trunk`,
    `--old ${trunk}@${imported} --new ${trunk} src`,
  ]) {
    expect((await ok("rita", `diff ${words}`)).result.diff, words).toContain("-line 2\n+two\n");
  }
  expect((await ok("rita", `diff -c -${edited}`)).result.diff).toContain("-two\n+line 2\n");
  expect((await ok("rita", `diff --summarize ${trunk}/src ${path}/src`)).result.changes).toEqual([
    { path: "new.f90", action: "added" },
    { path: "old.f90", action: "deleted" },
  ]);
});

test("copy makes a tag, and never nests a second one inside it", async () => {
  const { say, land, name, imported } = await withHistory();
  const revision = await land("mia", `cp fcm:${name}_tr@${imported} fcm:${name}_tg/vn1.0 -m "Tag vn1.0"`);
  expect(await site.repository.cat(`/${name}/tags/vn1.0/src/old.f90`)).toBe(lines({}, 3));
  expect(await site.repository.revprop(revision, "svn:log")).toBe("Tag vn1.0\n");
  expect((await say("mia", "cp trunk tags/vn1.0")).error.code).toBe("exists");
});

test("mkdir, move and delete go through a pending change", async () => {
  const { ok, say, land, edit, path } = await withHistory();
  expect((await say("alice", "mkdir a/b")).text).toContain("--parents");
  await land("alice", "mkdir --parents a/b");
  await ok("alice", "mv other a/b");
  await edit(path, { other: "edited since\n" });
  expect((await say("alice", "confirm")).error.code).toBe("out-of-date");
  await land("alice", "update");
  await land("alice", "rm src src/new.f90 logo@2x.png");
  expect(await site.repository.list(path)).toEqual(["a/", "a/b/", "a/b/other"]);
  expect(await site.repository.cat(`${path}/a/b/other`)).toBe("edited since\n");
});

test("properties are stored as svn would store them", async () => {
  const { ok, say, land, branch } = await site.project({ a: "one\r\ntwo\r\n" });
  const path = await branch("alice", "x");
  await land("alice", "ps svn:executable yes a");
  await land("alice", "ps svn:eol-style native a");
  expect(await site.repository.svn(["status"], await site.repository.checkout(path))).toBe("");
  expect((await ok("rita", "pg svn:executable a")).result.properties).toEqual([
    { path: ".", name: "svn:executable", value: "*" },
  ]);
  await land("alice", "pd svn:executable a");
  expect((await ok("rita", "pl -R")).result.properties).toEqual([
    { path: "a", name: "svn:eol-style", value: "native" },
  ]);
  expect((await say("alice", "ps svn:exectuable on a")).text).toContain("Did you mean svn:executable?");
  expect((await say("mia", "ps svn:log Rewritten")).error.code).toBe("forbidden");
});

test("options that run programs, read files or carry credentials are refused", async () => {
  const { say } = await site.project();
  const refused = [
    "diff -c 2 --diff-cmd id",
    "log --config-option config:tunnels:ssh=id",
    "log --username mia --password x",
    "log --targets notes.txt",
    "mkdir trunk/d -F notes.txt",
    "list --include-externals",
    "propset --revprop -r 1 svn:log x",
  ];
  for (const text of refused) expect((await say("mia", text)).error?.code, text).toBe("usage");
  expect((await say("mia", "checkout trunk")).text).toContain("fcm checkout");
});
