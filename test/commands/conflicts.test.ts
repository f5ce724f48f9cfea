import { describe, expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { fenced, useSite } from "../support/site.ts";

const site = useSite(undefined, 28);

type Files = Record<string, string | Buffer | null>;

/** A branch and its trunk that have each changed, with the merge from the trunk pending. */
async function conflict(base: Record<string, string | Buffer>, mine: Files, theirs: Files) {
  const project = await site.project(base);
  const path = await project.branch("alice", "x");
  await project.edit(path, mine);
  await project.edit(project.trunk, theirs);
  const { result } = await project.ok("alice", "merge");
  return { ...project, path, conflicts: result.conflicts };
}

describe("a text conflict", () => {
  const [mine, theirs] = [
    { 1: "my own", 10: "mine" },
    { 10: "theirs", 20: "their own" },
  ];
  const start = (name = "a.f90") => conflict({ [name]: lines() }, { [name]: lines(mine) }, { [name]: lines(theirs) });

  test("is shown with all three sides, and blocks confirm", async () => {
    const { ok, say, conflicts } = await start();
    expect(conflicts).toEqual([{ path: "a.f90", kind: "text" }]);
    expect((await say("alice", "confirm")).error.code).toBe("conflicts");
    const { text, result } = await ok("rita", "conflicts a.f90");
    expect(text).toContain("At line 10 of a.f90:\n\n<<<<<<< mine\nmine\n||||||| base\nline 10\n=======\ntheirs\n");
    expect(atob(result.conflicts[0].files.theirs)).toBe(lines(theirs));
    expect((await say("alice", "resolve a.f09 --accept mine")).text).toContain("Did you mean a.f90?");
  });

  test.for([
    ["mine-conflict", "-a@2", { ...theirs, ...mine }],
    ["theirs", "é %41.f90", { ...mine, ...theirs }],
    ["mine-full", "a.f90", mine],
    ["tf", "a.f90", theirs],
    ["base", "a.f90", {}],
  ] as const)("takes --accept %s", async ([accept, name, expected]) => {
    const { ok, land, path } = await start(name);
    const suggested = /\/fcm (resolve .*) --accept/.exec((await ok("alice", "cf")).text)?.[1];
    await land("alice", `${suggested} --accept ${accept}`);
    expect(await site.repository.list(path)).toEqual([name]);
    expect(await site.repository.svn(["cat", `${site.repository.url(`${path}/`)}${encodeURIComponent(name)}@`])).toBe(
      lines(expected).trimEnd(),
    );
  });

  test("takes typed text in the file's own encoding and line ends, but not with markers", async () => {
    const file = (word: string) => Buffer.from(`caf\xe9\r\n${word}\r\n`, "latin1");
    const { say, land, path } = await conflict({ a: file("base") }, { a: file("mine") }, { a: file("theirs") });
    expect((await say("alice", fenced("resolve a --accept edited", "<<<<<<< mine\n>>>>>>> theirs"))).text).toContain(
      "markers",
    );
    await land("alice", fenced("resolve a --accept edited", "café\nboth"));
    expect(await site.repository.bytes(`${path}/a`)).toEqual(file("both"));
  });
});

test("a binary file is taken whole", async () => {
  const { repository } = site;
  const { ok, land, branch, edit, trunk } = await site.project({
    "a.bin": Buffer.from([0, 1]),
    "b.bin": Buffer.from([0, 1]),
  });
  for (const name of ["a.bin", "b.bin"]) {
    await repository.mucc(
      "alice",
      "Mark",
      "propset",
      "svn:mime-type",
      "application/octet-stream",
      `${trunk.slice(1)}/${name}`,
    );
  }
  const path = await branch("alice", "x");
  await edit(path, { "a.bin": Buffer.from([0, 2]), "b.bin": Buffer.from([0, 2]) });
  await edit(trunk, { "a.bin": Buffer.from([0, 3]), "b.bin": Buffer.from([0, 3]) });
  await ok("alice", "merge");
  expect((await ok("alice", "cf")).text).toContain("Both sides changed this binary file.");
  await ok("alice", "resolve a.bin --accept mine");
  await land("alice", "resolve . --accept theirs");
  expect([...(await repository.bytes(`${path}/a.bin`)), ...(await repository.bytes(`${path}/b.bin`))]).toEqual([
    0, 2, 0, 3,
  ]);
});

test.for(["mine", "theirs"])("a property conflict takes %s", async (side) => {
  const { repository } = site;
  const { ok, land, branch, trunk } = await site.project();
  const path = await branch("alice", "x");
  await repository.mucc("alice", "Set", "propset", "owner", "mine", `${path.slice(1)}/a.f90`);
  await repository.mucc("alice", "Set", "propset", "owner", "theirs", `${trunk.slice(1)}/a.f90`);
  expect((await ok("alice", "merge")).result.conflicts).toEqual([{ path: "a.f90", kind: "property" }]);
  expect((await ok("alice", "cf")).text).toContain("property 'owner'");
  await land("alice", `resolve a.f90 --accept ${side}`);
  expect(await repository.svn(["propget", "owner", repository.url(`${path}/a.f90`)])).toBe(side);
});

describe.for([
  ["edited here and deleted there", "d/a@b", { "d/a@b": "mine\n" }, { "d/a@b": null }, "mine\n", undefined],
  ["deleted here and edited there", "d/a@b", { "d/a@b": null }, { "d/a@b": "theirs\n" }, undefined, "theirs\n"],
  ["added on both sides", "d/new", { "d/new": "mine\n" }, { "d/new": "theirs\n" }, "mine\n", "theirs\n"],
  ["edited here, in a folder deleted there", "d/a@b", { "d/a@b": "mine\n" }, { d: null }, "mine\n", undefined],
  ["edited there, in a folder deleted here", "d/a@b", { d: null }, { "d/a@b": "theirs\n" }, undefined, "theirs\n"],
] as const)("a file %s", ([, name, mine, theirs, ifMine, ifTheirs]) => {
  test.for([
    ["mine", ifMine],
    ["theirs", ifTheirs],
  ])("takes %s", async ([side, expected]) => {
    const { land, path, conflicts } = await conflict({ "d/": "", "d/a@b": "base\n" }, mine, theirs);
    expect(conflicts).toMatchObject([{ kind: "tree" }]);
    await land("alice", `resolve . --accept ${side}`);
    const present = (await site.repository.list(path)).includes(name);
    expect(present ? await site.repository.cat(`${path}/${name}`) : undefined).toBe(expected);
  });
});

describe.for(["source", "target"])("a file renamed in the %s and edited in the other", (renamer) => {
  async function start(alsoEdited: Record<number, string>) {
    const project = await site.project({ "old.f90": lines() });
    const path = await project.branch("alice", "x");
    const [renamed, edited] = renamer === "source" ? [project.trunk, path] : [path, project.trunk];
    await site.repository.mucc("bob", "Rename", "mv", `${renamed.slice(1)}/old.f90`, `${renamed.slice(1)}/new@2x.f90`);
    await project.edit(renamed, { "new@2x.f90": lines(alsoEdited) });
    await project.edit(edited, { "old.f90": lines({ 1: "edit" }) });
    return { ...project, path, preview: await project.ok("alice", "merge") };
  }

  test("is warned of, and the edit can follow it", async () => {
    const { land, path, preview } = await start({ 20: "renamer's" });
    expect(preview.text).toContain(`The ${renamer} renamed old.f90 to new@2x.f90`);
    await land("alice", "resolve old.f90 --accept rename");
    expect(await site.repository.list(path)).toEqual(["new@2x.f90"]);
    expect(await site.repository.cat(`${path}/new@2x.f90`)).toBe(lines({ 1: "edit", 20: "renamer's" }));
  });

  test("becomes a text conflict if the edits collide", async () => {
    const { ok, land, path } = await start({ 1: "renamer's" });
    const { result } = await ok("alice", "resolve old.f90 --accept rename");
    expect(result.conflicts).toEqual([{ path: "new@2x.f90", kind: "text" }]);
    await land("alice", "resolve new@2x.f90 --accept mine");
    expect(await site.repository.cat(`${path}/new@2x.f90`)).toBe(
      lines({ 1: renamer === "source" ? "edit" : "renamer's" }),
    );
  });
});

test("a conflict ahead of a revision that was already picked does not stop the merge halfway", async () => {
  const { ok, land, branch, edit, trunk } = await site.project({ a: "base\n", b: "base\n", c: "base\n" });
  const path = await branch("alice", "x");
  await edit(path, { a: "mine\n" });
  const first = await edit(trunk, { a: "theirs\n" });
  const picked = await edit(trunk, { b: "picked\n" });
  const last = await edit(trunk, { c: "last\n" });
  await land("alice", `merge --custom -r ${picked} trunk`);

  expect((await ok("alice", "merge")).result.conflicts).toEqual([{ path: "a", kind: "text" }]);
  await land("alice", "resolve a --accept theirs");
  const contents = await Promise.all(["a", "b", "c"].map((name) => site.repository.cat(`${path}/${name}`)));
  expect(contents).toEqual(["theirs\n", "picked\n", "last\n"]);
  const mergeinfo = await site.repository.svn([
    "mergeinfo",
    "--show-revs=merged",
    site.repository.url(trunk),
    site.repository.url(path),
  ]);
  expect(mergeinfo).toBe(`r${first}\nr${picked}\nr${last}`);
});

test("update keeps the resolutions whose three inputs are unchanged, and only those", async () => {
  const both = (text: string) => ({ a: text, b: text });
  const { ok, say, land, edit, path } = await conflict(both("base\n"), both("mine\n"), both("theirs\n"));
  await ok("alice", "resolve a b --accept theirs");
  await edit(path, { b: "mine again\n" });
  expect((await say("alice", "confirm")).error.code).toBe("out-of-date");

  const { text, result } = await ok("alice", "update");
  expect(result.conflicts).toEqual([{ path: "b", kind: "text" }]);
  expect(text).toContain("no longer hold: b.");
  await land("alice", "resolve b --accept mine");
  expect([await site.repository.cat(`${path}/a`), await site.repository.cat(`${path}/b`)]).toEqual([
    "theirs\n",
    "mine again\n",
  ]);
});
