import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { diffFiles } from "../../console/pages/changes/diff-files.ts";
import { lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const BEFORE = {
  "a.f90": lines({}, 40),
  "with space.txt": "one\r\ntwo\r\n",
  "looks.diff": "-- a\nIndex: b\n\nkept\n",
  "mixed.txt": "one\n",
  "gone.txt": "old\nlines\n",
};
const AFTER = {
  "a.f90": lines({ 2: "x\ny", 30: "z" }, 40),
  "with space.txt": "one\r\n2",
  "looks.diff": "++ a\n@@ -1 +1 @@\n\nkept\n",
  "mixed.txt": "one\r\n",
  "new.txt": "new\n",
};

const [copy, home] = [sandbox.folder("copy"), sandbox.folder("repository")];
const sh = async (script: string) => (await execa("sh", ["-ec", script], { cwd: copy })).stdout;
function write(files: object) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(copy, name), text);
}
await sh(`svnadmin create ${home}; svn checkout file://${home} .`);
write(BEFORE);
await sh("svn add -q *; svn commit -m One; git init -q; git add *; mkdir ../old ../new; cp * ../old");
write(AFTER);
rmSync(join(copy, "gone.txt"));
await sh("svn add new.txt; svn delete gone.txt; svn propset note 'a\nb' a.f90; git add -N new.txt; cp * ../new");
const counted = (await sh("git diff --numstat")).split("\n").map((row) => row.split("\t"));
const changes = counted.map(([, , path]) => ({ path, action: "modified" as const }));

test.each(["svn diff", "svn diff --git", "git diff", "git diff --no-prefix", "cd ..; diff -ruN old new || :"])(
  "the output of %s has git's line counts, and each line's own number",
  async (command) => {
    const files = diffFiles(changes, await sh(command));
    expect(files.map(({ added, removed, path }) => [`${added}`, `${removed}`, path])).toEqual(counted);
    for (const { path, rows } of files) {
      for (const row of rows) {
        if (row.old) expect(row.text).toBe(BEFORE[path].split(/\r?\n/)[row.old - 1]);
        if (row.new) expect(row.text).toBe(AFTER[path].split(/\r?\n/)[row.new - 1]);
      }
    }
  },
);

test("a lone CR ends a line for svn, and not for git", async () => {
  write({ "cr.txt": "a\rb\rc\r" });
  await sh("svn add cr.txt; svn commit -m Two cr.txt; git add cr.txt");
  write({ "cr.txt": "a\rB\rc\r" });
  async function changedLines(command: string) {
    return diffFiles([], await sh(`${command} diff cr.txt mixed.txt; echo`)).map(({ path, rows }) => [
      path,
      ...rows.filter(({ kind }) => /added|removed/.test(kind)).map(({ text, end }) => `${text} ${end}`),
    ]);
  }
  const mixed = ["mixed.txt", "one LF", "one CRLF"];
  expect(await changedLines("svn")).toEqual([["cr.txt", "b CR", "B CR"], mixed]);
  expect((await changedLines("git")).map((each) => each.map((text) => text.replace(/\r? \w+$/, "")))).toEqual([
    ["cr.txt", "a\rb\rc", "a\rB\rc"],
    ["mixed.txt", "one", "one"],
  ]);
});
