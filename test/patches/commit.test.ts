import { cpSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { runProgram } from "../support/bot.ts";
import { lines } from "../support/repository.ts";
import { fenced, useSite } from "../support/site.ts";

const site = useSite(undefined, 16);
const latin1 = (text: string) => Buffer.from(text, "latin1");
const GIT = "git -c user.name=A -c user.email=a@example.org";

async function start(files: Record<string, string | Buffer>, ...properties: [string, string, string][]) {
  const { repository, sandbox } = site;
  const project = await site.project(files);
  for (const [name, value, file] of properties) {
    await repository.mucc("alice", "Property", "propset", name, value, repository.url(`${project.trunk}/${file}`));
  }
  const path = await project.branch("alice", "x");
  const cwd = await repository.checkout(path);
  const env = { LC_ALL: "C.UTF-8", HOME: sandbox.folder("home") };
  const send = (patch: string) => project.say("alice", fenced("commit -m Fix", patch));
  return {
    ...project,
    path,
    cwd,
    send,
    sh: async (script: string) => (await execa("bash", ["-ec", script], { cwd, env, stripFinalNewline: false })).stdout,
    commit: (patch: string) => project.land("alice", fenced("commit -m Fix", patch)),
    bytes: (file: string) => repository.bytes(`${path}/${file}`),
  };
}

test("svn diff in German deletes and adds", async () => {
  const { sh, commit, path } = await start({ f: "gone\n" });
  const patch = await sh("svn -q rm f; echo new > g; svn -q add g; LANGUAGE=de svn diff");
  expect(patch).toContain("(nicht existent)");
  await commit(patch);
  expect(await site.repository.list(path)).toEqual(["g"]);
});

test("diff -ruN deletes and adds, and diff -ru gets a warning for what it leaves out", async () => {
  const { sh, send, ok, commit, path, cwd } = await start({ f: "gone\n", kept: "a\n" });
  rmSync(join(cwd, ".svn"), { recursive: true });
  const before = site.sandbox.folder("before");
  cpSync(cwd, before, { recursive: true });
  await sh("rm f; echo new > g; echo b >> kept");
  expect((await send(await sh(`diff -ru ${before} . || true`))).text).toMatch(/Warning:.*diff -ruN.*Only in \.: g/s);
  await ok("alice", "revert");
  await commit(await sh(`TZ=UTC diff -ruN ${before} . || true`));
  expect(await site.repository.list(path)).toEqual(["g", "kept"]);
});

test("a deleted folder goes, unless one of its files is skipped", async () => {
  const { sh, send, ok, commit, path } = await start({ "old/": "", "old/in/": "", "old/in/x": "x\n", "old/y": "y\n" });
  const patch = await sh("svn -q rm old; svn diff");
  expect((await send(patch)).result.changes).toEqual([{ path: "old", action: "deleted" }]);
  expect((await ok("alice", "rm --check --skip old/y")).result.changes).toEqual([
    { path: "old/in", action: "deleted" },
  ]);
  await ok("alice", "revert");
  await commit(patch);
  expect(await site.repository.list(path)).toEqual([]);
});

test("a link from svn diff --git is a link, and no patch goes through one", async () => {
  const { sh, send, commit, cwd } = await start({ "src/": "", "b.f90": "b\n" });
  symlinkSync("src", join(cwd, "latest"));
  await commit(await sh("svn -q add latest; svn diff --git"));
  expect(await sh("svn -q revert latest; rm -f latest; svn -q update; readlink latest")).toBe("src\n");
  expect((await send("--- /dev/null\n+++ latest/x\n@@ -0,0 +1 @@\n+planted")).text).toContain("a file or a link");
  expect((await send("--- latest\n+++ latest\n@@ -0,0 +1 @@\n+planted")).text).toContain("is a symbolic link");
});

test("a file keeps one kind of line end", async () => {
  const { commit, bytes } = await start({ native: "a\n", dos: "a\r\nb\r\n" }, ["svn:eol-style", "native", "native"]);
  await commit("--- native\n+++ native\n@@ -1 +1,2 @@\n a\n+b\r\n--- dos\n+++ dos\n@@ -1,0 +2 @@\n+c\n");
  expect(`${await bytes("native")}|${await bytes("dos")}`).toBe("a\nb\n|a\r\nc\r\nb\r\n");
});

test("a Latin-1 file takes no character that it cannot hold, and keeps the bytes of an attached patch", async () => {
  const { name, sh, send, ok, bytes, cwd } = await start({ a: latin1("caf\xe9\n") });
  expect((await send("--- a\n+++ a\n@@ -1 +1,2 @@\n café\n+1–2")).text).toContain("Latin-1 has no –");
  writeFileSync(join(cwd, "a"), latin1("caf\xe9\n\xfcber \x96\n"));
  const file = join(site.sandbox.folder("patch"), "fix.diff");
  await sh(`svn diff > ${file}`);
  const options = ["--config", site.bot.configFile, "--as", "alice", "--in", name, "--attach", file];
  const { all } = await runProgram(["run", ...options, "commit", "-m", "Fix"], { env: site.bot.env });
  expect(all).toContain("Preview: patch 1 file");
  expect((await ok("alice", "diff")).text).toContain("+über");
  await ok("alice", "update");
  await ok("alice", "confirm");
  expect(await bytes("a")).toEqual(latin1("caf\xe9\n\xfcber \x96\n"));
});

test("a series is one commit, whatever its messages quote", async () => {
  const { sh, commit, bytes, path } = await start({ a: lines() });
  await commit(
    await sh(`git init -q; git add a; ${GIT} commit -qm Base; echo one >> a; ${GIT} commit -qam One
      git mv a b; echo two >> b; ${GIT} commit -qam $'Two\\n\\n--- a\\n+++ a\\n@@ -1 +1 @@\\n-line 1\\n+quoted'
      git format-patch --stdout -2`),
  );
  expect(await site.repository.list(path)).toEqual(["b"]);
  expect(String(await bytes("b"))).toBe(`${lines()}one\ntwo\n`);
});

test("refuses a patch that leaves something out, or could mean two things", async () => {
  const { sh, send, cwd } = await start({ a: "one\ntwo\nthree\n", b: "b\n", "sub/": "", "sub/s": "s\n" });
  mkdirSync(join(cwd, "d"));
  await sh(`git init -q; git add a; ${GIT} commit -qm Base`);
  for (const [script, cause] of [
    ["svn -q cp a c; svn diff c", "copied or moved"],
    [": > e; svn -q add e; svn diff e", "new empty file"],
    [": > b; svn diff b; svn -q revert b", "svn before 1.9"],
    ["svn -q rm b; svn diff b c; svn -q revert b", "copied or moved"],
    ["svn -q cp sub sub2; svn diff sub2", "copied or moved"],
    ["svn -q ps svn:mergeinfo /x:1 b; svn diff b c; svn -q revert b", "copied or moved"],
    [": > b; echo n > n; svn -q add n; svn diff b n | sed 's/(nonexistent)/(revision 0)/'", "svn before 1.9"],
    ["ln -s a l; svn -q add l; svn diff --patch-compatible l", "looks like a symbolic link"],
    ["svn -q ps svn:mergeinfo /x:1 .; svn diff --depth=empty", "only a merge can record"],
    ["printf ' one\\n2\\nthree\\n' > a; git diff -w -U0", "ignores white space"],
    ["sed -i 's/$/\\r/' a; git checkout -q a; sed -i 's/$/\\r/' a; svn diff a | tr -d '\\r'", "line ends of a"],
  ]) {
    const { text, error } = await send(await sh(script));
    expect([error?.code, text], script).toEqual(["usage", expect.stringContaining(cause)]);
  }
});

test("a hunk with no context is refused once its file has changed", async () => {
  const { sh, send, edit, path } = await start({ a: lines() });
  const patch = await sh("sed -i '5a new' a; svn diff -x -U0");
  await edit(path, { a: `first\n${lines()}` });
  expect((await send(patch)).text).toContain("a has changed since r");
});

test("the preview says that a change to svn:mergeinfo is left out", async () => {
  const { sh, send, ok, bytes, path } = await start({ b: "b\n" });
  const patch = await sh("echo c >> b; svn -q ps svn:mergeinfo /x:1 b; svn diff b");
  expect((await send(patch)).text).toContain("svn:mergeinfo is left out on: b.");
  await ok("alice", "confirm");
  expect(`${await bytes("b")}`).toBe("b\nc\n");
  expect(await site.repository.svn(["proplist", site.repository.url(`${path}/b`)])).toBe("");
});

test("once its file has changed, a line number does not choose between two places that a hunk fits", async () => {
  const block = (name: string) => `${name}\n${lines({}, 7)}`;
  const { sh, send, edit, path } = await start({ a: block("one") + block("two") });
  await sh(`git init -q; git add a; ${GIT} commit -qm Base; sed -i '13s/.*/changed/' a`);
  const patches = [await sh("svn diff"), await sh("git diff")];
  await edit(path, { a: block("zero") + block("one") + block("two") });
  for (const patch of patches) expect((await send(patch)).text).toContain("fits more than one place");
});

test("a patch in an encoded mail is shown decoded", async () => {
  const { sh, send, ok } = await start({ a: "one\n" });
  const patch = await sh("echo 'two = é' > a; svn diff");
  const mail = `Content-Transfer-Encoding: base64\n\n${Buffer.from(patch).toString("base64")}\n`;
  expect((await send(mail)).text).toContain("+two = é");
  expect((await ok("alice", "diff")).result.diff).toContain(patch);
});

test("a folder with properties goes only if the patch shows that, and is never guessed to stay", async () => {
  const { sh, send } = await start({ "d/": "", "d/z": "z\n" }, ["owner", "physics", "d"]);
  const blind = await send(await sh("svn -q rm d; svn diff --patch-compatible"));
  expect(blind.text).toContain("does not show whether that folder");
  expect((await send(await sh("svn diff"))).result.changes).toContainEqual({ path: "d", action: "deleted" });
});
