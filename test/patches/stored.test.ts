import { afterAll, expect, test } from "vitest";
import { applyToCheckout } from "../../runner/patches/apply-to-checkout.ts";
import { patchOf, planPatch, replanPatch } from "../../runner/patches/plan-patch.ts";
import { changeSchema } from "../../src/changes/change.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { botsViewOf } from "./bots-view.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);
const repository = await createRepository(sandbox);
const botsView = botsViewOf(repository.fileUrl, sandbox);
const target = {
  path: "/p/trunk",
  revision: await repository.createProject("/p", { "old/": "", "old/x": "x\n", a: "a\n" }),
};

const svnSection = (path: string, rest = "") => `Index: ${path}\n${"=".repeat(67)}\n${rest}`;

/** What confirming does with a change as the first release previewed and stored it. */
async function confirm(patch: string, changes: Record<string, string>) {
  const listed = Object.entries(changes).map(([path, action]) => ({ path, action }));
  const stored = {
    kind: "patch",
    project: "p",
    asOf: 2,
    asOfDate: 0,
    message: "m",
    record: "",
    target,
    patch,
    skipped: [],
  };
  const plan = await replanPatch(botsView, changeSchema.parse({ ...stored, changes: listed }));
  return plan?.operations.map((each) => `${each.do} ${each.path.slice("/p/trunk/".length)}`);
}

test("an older preview is committed as it was shown, or not at all", async () => {
  const added = "--- /dev/null\n+++ new/f\n@@ -0,0 +1 @@\n+f\n";
  const deleted = "--- old/x\n+++ /dev/null\n@@ -1 +0,0 @@\n-x\n";
  expect(await confirm(added + deleted, { "new/f": "added", "old/x": "deleted" })).toEqual([
    "mkdir new",
    "put new/f",
    "delete old/x",
  ]);
  expect(await confirm(svnSection("empty"), { empty: "added" })).toEqual(["put empty"]);
  const german = svnSection("a", "--- a\t(Revision 2)\n+++ a\t(nicht existent)\n@@ -1 +0,0 @@\n-a\n");
  expect(await confirm(german, { a: "modified" })).toBeUndefined();
});

test("a patch can be rebuilt in a working copy", async () => {
  const patch = `diff --git a/old/x b/new/y@z\nrename from old/x\nrename to new/y@z\n--- a/old/x\n+++ b/new/y@z\n@@ -1 +1 @@\n-x\n+y
diff --git a/a b/a\nold mode 100644\nnew mode 100755
diff --git a/l b/l\nnew file mode 120000\n--- /dev/null\n+++ b/l\n@@ -0,0 +1 @@\n+a\n\\ No newline at end of file\n`;
  const { operations } = await planPatch(botsView, patchOf({ patch }), { target, skipped: [] });
  const directory = await repository.checkout(target.path);
  await applyToCheckout(botsView, { directory, path: target.path }, operations);
  await repository.svn(["commit", "-m", "Rebuilt"], directory);
  expect(await repository.list(target.path)).toEqual(["a", "l", "new/", "new/y@z"]);
  expect([await repository.cat("/p/trunk/new/y@z"), await repository.cat("/p/trunk/l")]).toEqual(["y\n", "link a"]);
  expect(await repository.svn(["propget", "svn:executable", "a"], directory)).toBe("*");
});
