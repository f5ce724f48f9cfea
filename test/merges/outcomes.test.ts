import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Checkout } from "../../runner/svn/checkout.ts";
import { lines } from "../support/repository.ts";
import { fenced, useSite } from "../support/site.ts";

const site = useSite(undefined, 35);

type Files = Record<string, string | Buffer | null>;

/** One side of a merge. `mucc` takes svnmucc actions, in which `./` is the top of the branch. */
function sideAt(root: string) {
  const { repository } = site;
  return {
    root,
    put: (files: Files) => repository.commit("alice", "Edit", root, files),
    mucc: (actions: string) =>
      repository.mucc("alice", "Change", ...actions.split(" ").map((word) => word.replace(/^\.(?=\/)/, root.slice(1)))),
    async tree() {
      const files = (await repository.list(root)).filter((name) => !name.endsWith("/"));
      return Object.fromEntries(
        await Promise.all(files.map(async (name) => [name, await repository.cat(`${root}/${name}`)])),
      );
    },
  };
}

async function fork(files: Record<string, string | Buffer>, beforehand?: string) {
  const project = await site.project(files);
  const theirs = sideAt(project.trunk);
  if (beforehand) await theirs.mucc(beforehand);
  return { ...project, mine: sideAt(await project.branch("alice", "x")), theirs };
}

async function linksIn(root: string) {
  const url = site.repository.url(root);
  const found = await site.repository.svn(["propget", "-R", "svn:special", url]);
  return Array.from(found.matchAll(/^(.*) - /gm), ([, each]) => each.slice(url.length + 1));
}

const [MINE, THEIRS, BOTH] = [lines({ 1: "mine" }), lines({ 20: "theirs" }), lines({ 1: "mine", 20: "theirs" })];

test("an edit that followed two renames is named as dropped under its own name", async () => {
  const { ok, mine, theirs } = await fork({ a: "a\n", b: lines() });
  await mine.put({ b: MINE });
  await mine.mucc("rm ./a mv ./b ./a");
  await theirs.mucc("mv ./a ./d");
  await theirs.put({ b: lines({ 1: "theirs" }) });
  await ok("alice", "merge");
  await ok("alice", "resolve a b --accept rename");
  const { conflicts, dropped } = (await ok("alice", "resolve . --accept mine")).result;
  expect([conflicts, dropped]).toEqual([[], expect.arrayContaining([{ path: "b", side: "theirs" }])]);
});

test("either rename works when both sides move a file onto the same old name", async () => {
  const { ok, land, mine, theirs } = await fork({ a: lines(), n: "old\n" });
  for (const [side, text] of [
    [mine, MINE],
    [theirs, THEIRS],
  ] as const) {
    await side.mucc("rm ./n mv ./a ./n");
    await side.put({ n: text });
  }
  await ok("alice", "merge");
  await land("alice", "resolve a n --accept rename-mine");
  expect(await mine.tree()).toEqual({ n: BOTH });
});

describe("when both sides rename and edit a file", () => {
  async function start(myName: string, theirName: string) {
    const forked = await fork({ a: lines() });
    await forked.mine.mucc(`mv ./a ./${myName}`);
    await forked.mine.put({ [myName]: MINE });
    await forked.theirs.mucc(`mv ./a ./${theirName}`);
    await forked.theirs.put({ [theirName]: THEIRS });
    await forked.ok("alice", "merge");
    return forked;
  }

  test("the name that they share survives, and can hold both edits", async () => {
    const { ok, land, mine } = await start("n", "n");
    expect((await ok("alice", "resolve a --accept theirs")).result.conflicts).toEqual([{ path: "n", kind: "tree" }]);
    expect((await ok("alice", "conflicts")).text).toContain("resolve n --accept rename");
    await land("alice", "resolve n --accept rename");
    expect(await mine.tree()).toEqual({ n: BOTH });
  });

  test.for([
    ["n", "rename", "n"],
    ["t", "rename", "t"],
    ["t", "rename-mine", "n"],
  ])("to n and %s, %s leaves both edits in %s", async ([theirName, accept, name]) => {
    const { land, mine } = await start("n", theirName);
    await land("alice", `resolve a --accept ${accept}`);
    expect(await mine.tree()).toEqual({ [name]: BOTH });
  });

  test("taking a side names the other's file as dropped", async () => {
    const { ok } = await start("n", "t");
    const { text, result } = await ok("alice", "resolve a --accept theirs");
    expect(result.dropped).toEqual([{ side: "mine", path: "n" }]);
    expect(text).toMatch(/are dropped:\s+Dropped +Path[\s-]+mine +n\n/);
  });
});

describe("when I edit a file that they rename", () => {
  test("what they add under the old name comes too", async () => {
    const { ok, land, mine, theirs } = await fork({ a: lines(), spare: "new\n" });
    await mine.put({ a: MINE });
    await theirs.mucc("mv ./a ./a_old mv ./spare ./a");
    await ok("alice", "merge");
    await land("alice", "resolve a --accept rename");
    expect(await mine.tree()).toEqual({ a: "new\n", a_old: MINE });
  });

  test.for([
    ["mine", { a: BOTH, z: "my z\n" }],
    ["theirs", { z: BOTH }],
  ])("my own file under the new name stays a conflict, and takes %s", async ([side, expected]) => {
    const { ok, land, mine, theirs } = await fork({ a: lines() });
    await mine.put({ a: MINE, z: "my z\n" });
    await theirs.mucc("mv ./a ./z");
    await theirs.put({ z: THEIRS });
    await ok("alice", "merge");
    expect((await ok("alice", "resolve a --accept rename")).result.conflicts).toEqual([{ path: "z", kind: "tree" }]);
    await land("alice", `resolve z --accept ${side}`);
    expect(await mine.tree()).toEqual(expected);
  });

  test("mine is kept, though they moved it into a new folder", async () => {
    const { ok, land, mine, theirs } = await fork({ a: lines() });
    await mine.put({ a: MINE });
    await theirs.mucc("mkdir ./new mv ./a ./new/a");
    await ok("alice", "merge");
    await land("alice", "resolve a --accept mine");
    expect(await mine.tree()).toEqual({ a: MINE });
  });

  test.for([
    ["CRLF and Latin-1", (word: string) => Buffer.from(`caf\xe9\r\n${word}\r\n`, "latin1")],
    ["a byte-order mark", (word: string) => Buffer.from(`\uFEFFcafé\n${word}\n`)],
  ] as const)("edited text keeps %s", async ([form, file]) => {
    const { ok, say, land, mine, theirs } = await fork({ a: file("base") });
    await mine.put({ a: file("mine") });
    await theirs.mucc("mv ./a ./n");
    await theirs.put({ n: file("theirs") });
    await ok("alice", "merge");
    await ok("alice", "resolve a --accept rename");
    if (form.includes("Latin-1"))
      expect((await say("alice", fenced("resolve n --accept edited", "–"))).text).toContain("is in Latin-1");
    await land("alice", fenced("resolve n --accept edited", "café\nboth"));
    expect(await site.repository.bytes(`${mine.root}/n`)).toEqual(file("both"));
  });
});

test("the preview of a replaced folder says what becomes of each file", async () => {
  const { ok, mine, theirs } = await fork({ "old/": "", "old/gone": "1\n", "old/again": "2\n" });
  await mine.put({ "new/": "", "new/mine": "3\n" });
  await theirs.put({ old: null, "new/": "", "new/theirs": "4\n" });
  await theirs.put({ "old/": "", "old/again": "5\n", "old/fresh": "6\n" });
  await ok("alice", "merge");
  const { result } = await ok("alice", "resolve new --accept theirs");
  expect(result.changes.map(({ action, path }) => `${action} ${path}`)).toEqual([
    ...["replaced new", "deleted new/mine", "added new/theirs"],
    ...["replaced old", "replaced old/again", "added old/fresh", "deleted old/gone"],
  ]);
  await ok("alice", "confirm");
});

test.for(["mine", "theirs"])("a link that both sides point elsewhere takes %s, and is not followed", async (side) => {
  const outside = join(site.sandbox.folder("outside"), "theirs");
  writeFileSync(outside, "not for the repository\n");
  const { ok, land, mine, theirs } = await fork({ l: "link base" }, "propset svn:special * ./l");
  await mine.put({ l: "link mine" });
  await theirs.put({ l: `link ${outside}` });
  await ok("alice", "merge");
  expect((await ok("alice", "conflicts")).text).toContain("Mine is a link to mine, and theirs is a link to");
  await land("alice", `resolve l --accept ${side}`);
  expect(await mine.tree()).toEqual({ l: side === "mine" ? "link mine" : `link ${outside}` });
});

test.for([
  ["link", "file", "theirs", "file"],
  ["link", "file", "mine", "link"],
  ["file", "link", "theirs", "link"],
  ["file", "link", "base", "link"],
])("my %s in place of a %s that they changed, resolved as %s, is a %s", async ([myKind, kind, accept, expected]) => {
  const text = (each: string, word: string) => (each === "link" ? `link ${word}` : `${word}\n`);
  const special = "propset svn:special * ./a";
  const { ok, land, mine, theirs } = await fork({ a: text(kind, "base") }, kind === "link" ? special : undefined);
  await mine.put({ a: null });
  await mine.put({ a: text(myKind, "mine") });
  if (myKind === "link") await mine.mucc(special);
  await theirs.put({ a: text(kind, "theirs") });
  await ok("alice", "merge");
  await land("alice", `resolve a --accept ${accept}`);
  expect(await mine.tree()).toEqual({ a: text(expected, accept) });
  const properties = await site.repository.svn(["proplist", site.repository.url(`${mine.root}/a`)]);
  expect(properties.includes("svn:special")).toBe(expected === "link");
});

test.for([
  ["rename", "e"],
  ["rename-mine", "m"],
])("%s follows a folder in which they replaced a file by a link, and a link by a file", async ([accept, name]) => {
  const { ok, land, mine, theirs } = await fork(
    { "d/": "", "d/a": lines(), "d/f": "file\n", "d/l": "link base" },
    "propset svn:special * ./d/l",
  );
  await mine.mucc("mv ./d ./m");
  await mine.put({ "m/a": MINE });
  await theirs.mucc("mv ./d ./e rm ./e/f rm ./e/l");
  await theirs.put({ "e/f": "link theirs", "e/l": "file\n" });
  await theirs.mucc("propset svn:special * ./e/f");
  await ok("alice", "merge");
  await land("alice", `resolve d --accept ${accept}`);
  expect(await mine.tree()).toEqual({ [`${name}/a`]: MINE, [`${name}/f`]: "link theirs", [`${name}/l`]: "file\n" });
  expect(await linksIn(mine.root)).toEqual([`${name}/f`]);
});

test("a file and a link that trade kinds by their property alone are merged", async () => {
  const { land, mine, theirs } = await fork({ f: "link one", l: "link two" }, "propset svn:special * ./l");
  await theirs.mucc("propset svn:special * ./f propdel svn:special ./l");
  await land("alice", "merge");
  expect(await mine.tree()).toEqual({ f: "link one", l: "link two" });
  expect(await linksIn(mine.root)).toEqual(["f"]);
});

test.for([
  ["d", "e", ["deleted d", "added e", "added e/a"]],
  ["d/a", "d/n", ["deleted d/a", "added d/n"]],
] as const)("a conflict that follows %s to %s is listed as it will be committed", async ([from, to, expected]) => {
  const { ok, mine, theirs } = await fork({ "d/": "", "d/a": "base\n" });
  await mine.put({ "d/a": "mine\n" });
  await theirs.put({ "d/a": "theirs\n" });
  await theirs.mucc(`mv ./${from} ./${to}`);
  await ok("alice", "merge");
  const { result } = await ok("alice", `resolve ${from} --accept rename`);
  expect(result.conflicts).toMatchObject([{ kind: "text" }]);
  expect(result.changes.map(({ action, path }) => `${action} ${path}`)).toEqual(expected);
});

test("svn:eol-style evens out my mixed line ends, and no other property does", async () => {
  const { land, mine, theirs } = await fork({ a: "1\n", b: "1\n" });
  await mine.put({ a: "1\n2\r\n", b: "1\n2\r\n" });
  await theirs.mucc("propset svn:eol-style native ./a propset owner theirs ./b");
  await land("alice", "merge");
  expect(await mine.tree()).toEqual({ a: "1\n2\n", b: "1\n2\r\n" });
});

test("a file that needs a lock can be edited by a runner that is not root", async () => {
  const { mine } = await fork({ a: "1\n" }, "propset svn:needs-lock * ./a");
  const directory = await site.repository.checkout(mine.root);
  const writable = () => (statSync(join(directory, "a")).mode & 0o200) !== 0;
  expect(writable()).toBe(false);
  await new Checkout(undefined as never, directory).write("a", Buffer.from("2\n"));
  expect([writable(), readFileSync(join(directory, "a"), "utf8")]).toEqual([true, "2\n"]);
});

test("edited text leaves a property's conflict open", async () => {
  const { ok, land, mine, theirs } = await fork({ a: "base\n" });
  for (const [name, side] of Object.entries({ mine, theirs })) {
    await side.put({ a: `${name}\n` });
    await side.mucc(`propset owner ${name} ./a`);
  }
  await ok("alice", "merge");
  const { result } = await ok("alice", fenced("resolve a --accept edited", "both"));
  expect(result.conflicts).toEqual([{ path: "a", kind: "property" }]);
  await land("alice", "resolve a --accept theirs");
  expect(await mine.tree()).toEqual({ a: "both\n" });
  expect(await site.repository.svn(["propget", "owner", site.repository.url(`${mine.root}/a`)])).toBe("theirs");
});

describe("a merge that names a folder", () => {
  async function start() {
    const forked = await fork({ "sub/": "", "sub/a": "1\n", b: "1\n" });
    return { ...forked, revision: await forked.theirs.put({ "sub/a": "2\n", b: "2\n" }) };
  }

  test("merges only that folder if it is custom, with fcm's message, and can be reversed", async () => {
    const { repository } = site;
    const { land, mine, trunk, revision } = await start();
    const cwd = await repository.checkout(`${mine.root}/sub`);
    await repository.fcm(
      ["merge", "--non-interactive", "--custom", "-r", `${revision}`, repository.url(`${trunk}/sub`)],
      { cwd },
    );
    const merged = await land("alice", `merge --custom -r ${revision} ${trunk}/sub --into ${mine.root}/sub`);
    expect(await mine.tree()).toEqual({ "sub/a": "2\n", b: "1\n" });
    const message = await repository.revprop(merged, "svn:log");
    expect(readFileSync(join(cwd, "#commit_message#"), "utf8")).toContain(`--\n${message}`);

    await mine.put({ b: "3\n" });
    await land("alice", `merge --reverse ${mine.root}/sub`);
    expect(await mine.tree()).toEqual({ "sub/a": "1\n", b: "3\n" });
  });

  test("is refused if it is automatic and the source changed more, as fcm refuses it", async () => {
    const { repository } = site;
    const { say, mine, trunk, revision } = await start();
    const cwd = await repository.checkout(`${mine.root}/sub`);
    const { all } = await repository.fcm(["merge", "--non-interactive", repository.url(trunk)], { cwd });
    expect(all).toContain("changes outside the target sub-directory");
    expect((await say("alice", `merge trunk --into ${mine.root}/sub`)).text).toContain("has changes outside sub");
    expect((await say("alice", `merge --custom -r ${revision} trunk/sbu`)).text).toContain("has no sbu");
    expect((await say("alice", `merge --custom -r ${revision} trunk/b --into ${mine.root}/sub`)).error.code).toBe(
      "usage",
    );
  });
});

test.for([
  ["control", { "control/a": "2\n" }],
  ["control/a", { "control/a": "2\n" }],
  ["new/inner", { "new/": "", "new/inner": "2\n" }],
] as const)("a merge is refused if svn skips %s, which the server hides", async ([hidden, changed]) => {
  const { directory } = site.repository;
  const { ok, say, theirs, trunk } = await fork({ "control/": "", "control/a": "1\n", b: "1\n" });
  writeFileSync(join(directory, "conf/authz"), `[/]\n* = rw\n[${trunk}/${hidden}]\n* =\n`);
  appendFileSync(join(directory, "conf/svnserve.conf"), "authz-db = authz\n");
  await theirs.put({ ...changed, b: "2\n" });
  await ok("mia", "reindex");
  const { status, text } = await say("alice", "merge");
  expect([status, text]).toEqual(["failed", expect.stringContaining(`Subversion skipped ${hidden},`)]);
});
