import type { Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { limits } from "../../src/limits.ts";
import { convert, createBare } from "../git/conversion.ts";
import { usePlainSite } from "../plain/plain-site.ts";
import { lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { accessibilityFaults, button, link, press, region, settled, startBrowser, textOf } from "./browser.ts";

const gitSandbox = createSandbox();
const remote = await createBare(gitSandbox);
const site = usePlainSite(8, {
  p1: {
    git: { url: remote.directory, branch: "main" },
    rules: [{ into: ["trunk", "x"], approvals: 1, checks: ["build"] }],
  },
});
site.sandbox.defer(gitSandbox.close);
let browser: Awaited<ReturnType<typeof startBrowser>>;
beforeAll(async () => {
  browser = await startBrowser(site.sandbox);
});

const addressOf = ({ result }) => `/pending/${result.confirm}`;
const buttons = (page: Page) => page.getByRole("main").getByRole("button").allTextContents();

/** Each path's added and removed lines and its notes, with what is drawn for line ends and unseen characters. */
async function shownDiff(page: Page) {
  await page.locator(".hunks").first().waitFor();
  const files = await page.locator(".changed-file").evaluateAll((all) =>
    all.map((file) => [
      file.ariaLabel,
      [...file.querySelectorAll(".hunks > :is(.added, .removed, .note)")].map((row) => {
        const parts = [...row.lastChild.childNodes].map((part) => part.textContent || `[${part.dataset.code}]`);
        return { added: "+", removed: "-", note: "" }[row.className] + parts.join("");
      }),
    ]),
  );
  return Object.fromEntries(files);
}

test("a push offers no review, takes a message only if it is squashed, and ends as pushed", async () => {
  const { ok, edit, branch } = await site.project();
  await (await convert(site.sandbox, site.repository, "p1")).publish(remote);
  await edit(await branch("alice", "x"), { "a.f90": lines({ 2: "mine" }) });
  const page = await browser.visit(site.bot, "mia", addressOf(await ok("mia", "to-git")));
  await button(page, "Push").waitFor();
  expect(await buttons(page)).toEqual(["Push", "Drop this change…"]);
  expect(await accessibilityFaults(page)).toEqual([]);
  await link(page, "Compare x with its parent").press("Enter");
  await expect.poll(() => page.locator(".cm-changedText").allTextContents()).toEqual(["line 2", "mine"]);

  await ok("mia", "revert");
  const squashed = await ok("mia", "to-git --squash");
  await page.goto(addressOf(squashed));
  await press(page, "Edit the message");
  await page.getByLabel("Your words").fill("All in one");
  await press(page, "Save the message");
  await textOf(page, "From the preview").toContain("All in one");
  await press(page, "Push");
  await textOf(page, "History").toContain("mia pushed it");
  expect(await buttons(page)).toEqual([]);
  expect(await remote.git("log", "-1", "--format=%s", squashed.result.ref)).toBe("All in one");
});

test("a merge's diff keeps each line with its own file, and hides no character", async () => {
  const { ok, edit, branch } = await site.project({
    "a.f90": "top\n",
    "cr.txt": "a\rb\rc\r",
    "crlf.txt": "same\r\n",
    "dos.txt": "one\r\ntwo\r\n",
    "old/": "",
    "old/a.f90": "gone\n",
  });
  const hostile = "<img src=x> & é.txt";
  const changed = { "a.f90": "safe \u202e evil\n", "cr.txt": "a\rB\rc\r", "crlf.txt": "same\n", old: null };
  const added = { "dos.txt": "one\r\n2\r\n", [hostile]: "<script>x</script>\n" };
  await edit(await branch("alice", "x"), { ...changed, ...added }, "<img src=y>");
  const page = await browser.visit(site.bot, "rita", addressOf(await ok("mia", "merge --into trunk")));
  expect(await shownDiff(page)).toEqual({
    [hostile]: ["+<script>x</script>"],
    "a.f90": ["-top", "+safe [U+202E] evil"],
    "cr.txt": ["-b", "+B"],
    "crlf.txt": ["-same[CRLF]", "+same[LF]"],
    "dos.txt": ["-two", "+2"],
    old: [],
    "old/a.f90": ["-gone"],
  });
  await textOf(page, "Revisions").toContain("<img src=y>");
  expect(await page.locator("main :is(img, script)").count()).toBe(0);
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("what a move or a deletion takes with it is shown under that path, and a deleted branch links to its work", async () => {
  const { ok, trunk, branch } = await site.project({ "a.f90": "top\n", "sub/": "", "sub/a.f90": "inner\n" });
  const page = await browser.visit(site.bot, "mia", addressOf(await ok("mia", "delete trunk/sub trunk/a.f90")));
  expect(await shownDiff(page)).toEqual({
    sub: ["Deleted.", "Index: a.f90", "-inner"],
    "a.f90": ["Deleted.", "Index: a.f90", "-top"],
  });
  await ok("mia", "revert");
  await page.goto(addressOf(await ok("mia", "move trunk/sub trunk/moved")));
  expect(await shownDiff(page)).toEqual({
    moved: [expect.stringContaining(`Copied from ${trunk}/sub@`), "Index: a.f90", "+inner"],
    sub: ["Deleted.", "Index: a.f90", "-inner"],
  });

  await ok("mia", "revert");
  await page.goto(addressOf(await ok("alice", `branch-delete ${await branch("alice", "x")}`)));
  await link(page, "Compare x with its parent").waitFor();
  expect(await region(page, "Diff").count()).toBe(0);
});

test("a saved message ends its draft though a password was masked, and a reader is not asked to resolve", async () => {
  const { ok, edit, branch, trunk } = await site.project();
  await edit(await branch("alice", "x"), { "a.f90": lines({ 2: "mine" }) });
  await edit(trunk, { "a.f90": lines({ 2: "theirs" }) });
  const address = addressOf(await ok("alice", "merge trunk"));
  const page = await browser.visit(site.bot, "alice", address);
  await press(page, "Edit the message");
  await page.getByLabel("Your words").fill("“See” https://me:hunter2@example.org/\n```\n/fcm confirm");
  await press(page, "Save the message");
  await button(page, "Edit the message").waitFor();
  await textOf(page, "Log message").toContain("“See” https://me:…@example.org/\n```\n/fcm confirm");

  const reader = await browser.visit(site.bot, "rita", address);
  await link(reader, "See 1 conflict").waitFor();
  expect(await region(reader, "Landing").getByRole("button").count()).toBe(0);
});

test("a merge whose diff is over the limit lists its paths", async () => {
  const { ok, edit, branch } = await site.project();
  await edit(await branch("alice", "x"), { "big.txt": `${"x".repeat(limits.outputBytes)}\n` });
  const page = await browser.visit(site.bot, "mia", addressOf(await ok("mia", "merge --into trunk")));
  await textOf(page, "Diff").toMatch(/so only the paths are listed\.big\.txt/);
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("a plain branch's side-by-side diff leaves out what it picked", async () => {
  const { name, trunk, edit, branch } = await site.project({ "a.c": lines(), "b.c": lines(), "c.c": lines() });
  const path = await branch("alice", "x");
  await edit(trunk, { "b.c": lines({ 1: "not yet" }) });
  const picked = await edit(trunk, { "a.c": lines({ 20: "picked" }), "new.c": lines() });
  await site.mergeByHand(path, [`-c${picked}`, `^${trunk}`]);
  const mine = lines({ 1: "mine" });
  await edit(path, { "a.c": lines({ 1: "mine", 20: "picked" }), "c.c": mine, "new.c": mine });

  const page = await browser.visit(site.bot, "rita", "/");
  for (const file of ["a.c", "c.c", "new.c"]) {
    await page.goto(`/diff?project=${name}&branch=${path}&file=${file}`);
    await expect.poll(() => page.locator(".cm-changedLine").allTextContents()).toEqual(["line 1", "mine"]);
  }
});

test("blame numbers lines as svn does whatever ends them, and says when there are none", async () => {
  const { name, trunk, edit } = await site.project({
    "cr.txt": "a\rb\rc\r",
    "dos.txt": "a\r\nb\r\nc",
    empty: "",
    "logo.png": Buffer.from([0, 1, 2]),
  });
  await edit(trunk, { "cr.txt": "a\rB\rc\r", "dos.txt": "a\r\nB\r\nc" });
  const page = await browser.visit(site.bot, "rita", "/");
  const blame = (file: string) => page.goto(`/blame?project=${name}&path=${trunk}/${file}`);
  for (const file of ["cr.txt", "dos.txt"]) {
    await blame(file);
    await expect.poll(() => page.locator(".numbered > span").allTextContents()).toEqual(["a", "B", "c"]);
    const xml = await site.repository.svn(["blame", "--xml", site.repository.url(`${trunk}/${file}`)]);
    const revisions = Array.from(xml.matchAll(/revision="(\d+)"/g), ([, revision]) => `r${revision}`);
    expect(await page.locator(".origin a").allTextContents()).toEqual(revisions);
  }
  await blame("empty");
  await page.getByText("This file is empty.").waitFor();
  await blame("logo.png");
  await page.getByText("is binary, so it has no lines").waitFor();
  expect(await (await settled(page)).getByRole("button", { name: "Try again" }).count()).toBe(0);
});
