import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { lines } from "../support/repository.ts";
import { fenced, useSite } from "../support/site.ts";

const site = useSite();

const FILES = { "src/": "", "src/a b.f90": lines(), "gone.f90": lines({}, 3), "run.sh": "true\n" };

async function start(files: Record<string, string | Buffer> = FILES) {
  const project = await site.project(files);
  const path = await project.branch("alice", "x");
  return { ...project, path, cwd: await site.repository.checkout(path) };
}

function editFiles(cwd: string) {
  writeFileSync(join(cwd, "src/a b.f90"), lines({ 2: "two", 19: "nineteen" }));
  mkdirSync(join(cwd, "new/deep"), { recursive: true });
  writeFileSync(join(cwd, "new/deep/météo.f90"), "no newline at the end");
}

async function expectEdited(path: string) {
  const { repository } = site;
  expect(await repository.cat(`${path}/src/a b.f90`)).toBe(lines({ 2: "two", 19: "nineteen" }));
  expect(await repository.cat(`${path}/new/deep/météo.f90`)).toBe("no newline at the end");
  expect(await repository.list(path)).not.toContain("gone.f90");
  expect(await repository.svn(["propget", "svn:executable", repository.url(`${path}/run.sh`)])).toBe("*");
}

async function svnPatch(cwd: string) {
  editFiles(cwd);
  for (const words of ["add new", "delete gone.f90", "propset svn:executable on run.sh", "propset svn:ignore *.o ."]) {
    await site.repository.svn(words.split(" "), cwd);
  }
  return site.repository.svn(["diff"], cwd);
}

test.for([
  ["as it is", (patch: string) => patch],
  ["with CRLF line ends", (patch: string) => patch.replaceAll("\n", "\r\n")],
  ["with its tabs turned to spaces", (patch: string) => patch.replaceAll("\t", "    ")],
] as const)("commits the output of svn diff %s", async ([, mangle]) => {
  const { ok, path, cwd } = await start();
  const { result } = await ok("alice", fenced('commit -m "Fix it"', mangle(await svnPatch(cwd))));
  expect(result.changes).toEqual([
    { path: ".", action: "modified" },
    { path: "gone.f90", action: "deleted" },
    { path: "new", action: "added" },
    { path: "new/deep", action: "added" },
    { path: "new/deep/météo.f90", action: "added" },
    { path: "run.sh", action: "modified" },
    { path: "src/a b.f90", action: "modified" },
  ]);
  const { revision } = (await ok("alice", "confirm")).result;
  await expectEdited(path);
  expect(await site.repository.revprop(revision, "svn:log")).toBe("Fix it\n");
  expect(await site.repository.revprop(revision, "fcm-bot:requested-by")).toBe("alice");
});

test("commits the output of git diff, with a rename that keeps its history", async () => {
  const { ok, land, path, cwd } = await start();
  const git = async (words: string) => (await execa("git", words.split(" "), { cwd })).stdout;
  rmSync(join(cwd, ".svn"), { recursive: true });
  await git("init");
  await git("add .");
  const tree = await git("write-tree");
  editFiles(cwd);
  chmodSync(join(cwd, "run.sh"), 0o755);
  writeFileSync(join(cwd, "empty"), "");
  await git("mv gone.f90 kept.f90");
  await git("add .");

  await land("alice", fenced("ci -m Rename", await git(`diff --cached ${tree}`)));
  await expectEdited(path);
  expect(await site.repository.cat(`${path}/empty`)).toBe("");
  expect((await ok("alice", "log kept.f90")).result.entries.at(-1).message).toBe("Import");
});

test("add --check and delete --check list files, and --skip leaves one out", async () => {
  const { ok, path, cwd } = await start();
  const first = await ok("alice", fenced("commit -m Fix", await svnPatch(cwd)));
  expect((await ok("rita", "add --check")).result.changes).toEqual(
    ["new", "new/deep", "new/deep/météo.f90"].map((path) => ({ path, action: "added" })),
  );
  expect((await ok("rita", "rm -c")).result.changes).toEqual([{ path: "gone.f90", action: "deleted" }]);
  await ok("alice", "add --check --skip new");
  const { result } = await ok("alice", "delete --check --skip ./gone.f90");
  expect(result.confirm).not.toBe(first.result.confirm);
  await ok("alice", "confirm");
  expect(await site.repository.list(path)).toEqual(["gone.f90", "run.sh", "src/", "src/a b.f90"]);
});

test("a patch that does not apply whole changes nothing, and names the hunk", async () => {
  const { ok, say, edit, path, cwd } = await start();
  const patch = await svnPatch(cwd);
  const head = await edit(path, { "src/a b.f90": lines({ 18: "moved on" }) });
  const { error, text } = await say("alice", fenced("commit -m Fix", patch));
  expect(error.message).toMatch("Hunk 2 of 2 does not apply to src/a b.f90");
  expect(text).toContain("+nineteen");
  expect((await ok("alice", "status")).result.confirm).toBeNull();
  expect(await site.repository.head()).toBe(head);
});

test("update applies the patch again, where its lines have moved to", async () => {
  const { ok, say, land, edit, path, cwd } = await start();
  await ok("alice", fenced("commit -m Fix", await svnPatch(cwd)));
  await edit(path, { "src/a b.f90": lines({ 10: "ten\nand more" }) });
  expect((await say("alice", "confirm")).error.code).toBe("out-of-date");
  await land("alice", "update");
  expect(await site.repository.cat(`${path}/src/a b.f90`)).toBe(
    lines({ 2: "two", 10: "ten\nand more", 19: "nineteen" }),
  );
});

test("a file keeps its encoding and line ends", async () => {
  const file = (word: string) => Buffer.from(`caf\xe9\r\n${word}\r\n`, "latin1");
  const { land, path } = await start({ a: file("old") });
  await land("alice", fenced("commit -m Fix", "--- a\n+++ a\n@@ -1,2 +1,2 @@\n café\n-old\n+über"));
  expect(await site.repository.bytes(`${path}/a`)).toEqual(file("\xfcber"));
});

test("a move that svn diff leaves unsaid is refused, not committed as an empty file", async () => {
  const { say, land, path, cwd } = await start();
  await site.repository.svn(["move", "gone.f90", "kept.f90"], cwd);
  const { text } = await say("alice", fenced("commit -m Move", await site.repository.svn(["diff"], cwd)));
  expect(text).toContain("svn diff --show-copies-as-adds");
  await land("alice", fenced("commit -m Move", await site.repository.svn(["diff", "--show-copies-as-adds"], cwd)));
  expect(await site.repository.cat(`${path}/kept.f90`)).toBe(lines({}, 3));
});

test("no patch reaches outside the branch", async () => {
  const { say, trunk } = await start();
  const hunk = "@@ -0,0 +1 @@\n+planted";
  const patches = [
    ...["../../../../trunk/x", "src/../../x", "..\\x", `${trunk}/x`, "C:/x", ".svn/entries"].flatMap((name) => [
      `--- /dev/null\n+++ ${name}\n${hunk}`,
      `Index: ${name}\n${"=".repeat(67)}\n--- x\t(nonexistent)\n+++ x\t(working copy)\n${hunk}`,
    ]),
    `diff --git a/../a b/x\ncopy from ../a\ncopy to x`,
    `diff --git "a/\\056\\056/x" "b/\\056\\056/x"\nnew file mode 100644`,
  ];
  for (const patch of patches) {
    expect((await say("alice", fenced("commit -m Escape", patch))).error?.code, patch).toBe("forbidden");
  }
});

test("says what is wrong with a code block that is no patch, is cut short, or is binary", async () => {
  const { say } = await start();
  const refusal = async (block: string) => (await say("alice", fenced("commit -m Fix", block))).text;
  expect(await refusal("just some code")).toContain("not a patch");
  expect(await refusal("--- run.sh\n+++ run.sh\n@@ -1,1 +1,9 @@\n-true\n+false")).toContain("cut short");
  expect(await refusal("diff --git a/run.sh b/run.sh\nBinary files a/run.sh and b/run.sh differ")).toContain("binary");
});
