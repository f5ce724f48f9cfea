import { execa } from "execa";
import { afterAll, expect, test } from "vitest";
import { DumpWriter } from "../../cli/demo/dump-writer.ts";
import { DAY } from "../../src/time.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { accessibilityFaults, button, link, run, settled, startBrowser } from "./browser.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const MARKUP = `<img src=x onerror="document.title='ran'"><b id="planted">&amp; [a](javascript:x)`;
const ODD_FILE = `${MARKUP} 100%25 #?@2.html`;
const fortran = (cd: string, last: string) => `module drag\n  real :: cd = ${cd} ! tuned\n${lines({ 30: last }, 30)}`;

// One repository is small and eventful. The other has a thousand branches.
const [repository, large] = await Promise.all([createRepository(sandbox), createRepository(sandbox)]);
await repository.createProject("/um", { "a.f90": fortran("1.5", "old"), "b.txt": lines(), "logo.png": "\0one" });
const dump = new DumpWriter();
dump.commit("alice", Date.now() - 1001 * DAY, "big: new project.");
dump.put("/big/trunk/README", "Big\n");
for (let index = 0; index < 1000; index++) {
  const path = `/big/branches/dev/user${index % 10}/r1_work${index}`;
  dump.commit(
    `user${index % 10}`,
    Date.now() - (1000 - index) * DAY,
    `#${index + 1}: Created ${path} from /big/trunk@1.`,
  );
  dump.copy({ path: "/big/trunk", revision: 1 }, path);
}
await execa("svnadmin", ["load", "--quiet", "--no-flush-to-disk", large.directory], { input: dump.take() });

const projects = { um: { url: `${repository.svnUrl}/um` }, big: { url: `${large.svnUrl}/big` } };
const bot = await startBot(sandbox, { projects });
const browser = await startBrowser(sandbox);

const BRANCH = "/um/branches/dev/alice/r2_work";
const ticket = bot.ticket("trac:um#5");
await ticket.ok("alice", "branch-create work fcm:um"); // r3
await repository.commit("bob", "Tidy", "/um/trunk", { "b.txt": lines({ 1: "tidy" }) }); // r4
await ticket.ok("alice", "merge trunk");
await ticket.ok("alice", "confirm"); // r5
await repository.commit("alice", "Add notes", BRANCH, { "notes.txt": "Notes\n" }); // r6
await ticket.ok("alice", "merge --into trunk");
await ticket.ok("mia", `confirm ${(await ticket.ok("mia", "status")).result.confirm}`); // r7
await bot.ticket("child").ok("bob", `branch-create child ${BRANCH} --branch-of-branch`); // r8
await repository.commit("alice", "Retune", BRANCH, {
  "a.f90": fortran("2.5", "new"),
  "b.txt": lines({ 1: "tidy", 9: "nine" }),
  "logo.png": "\0two",
}); // r9
await repository.commit("bob", MARKUP, "/um/trunk", {
  [ODD_FILE]: `${MARKUP}\n<script>document.title='ran'</script>\n`,
}); // r10
await repository.mucc(
  "bob",
  "Ignore",
  "propset",
  "svn:ignore",
  "*.mod",
  "um/trunk",
  "cp",
  10,
  "um/trunk/a.f90",
  "um/trunk/c.f90",
); // r11

test("markup in a log message, a file name, a file or a command stays text", async () => {
  const page = await browser.signIn(bot, "alice");
  async function expectText(times: number) {
    await expect.poll(async () => (await (await settled(page)).innerText()).split(MARKUP).length - 1).toBe(times);
    expect(await page.locator("main img, main script, #planted, a[href^=javascript]").count()).toBe(0);
    expect(await page.title()).not.toBe("ran");
  }
  await run(page, "log --verbose --revision 10 fcm:um");
  await expectText(2);
  await page.goto("/source?path=/um/trunk");
  await expectText(2);
  await link(page, ODD_FILE).click();
  await expectText(3);
  await link(page, "History").click();
  await expectText(2);
  await link(page, "r10").click();
  await expectText(4);
  await page.goto(`/branch?path=${BRANCH}`);
  await expectText(1);
  await bot.run("bob", MARKUP);
  await page.goto("/jobs");
  await expectText(1);
  await page.goto(`/source?${new URLSearchParams({ path: `/um/trunk/${MARKUP}` })}`);
  await expectText(2);
});

test("the link that --graphical gives opens a diff that works from the keyboard", async () => {
  const { text } = await ticket.ok("alice", "branch-diff --graphical");
  const page = await browser.signIn(bot, "rita");
  await page.goto(/http\S+\/diff\?[^\s)>]+/.exec(text)?.[0] ?? "");
  const diff = page.getByRole("region", { name: "Diff" });
  const position = async () =>
    `${await diff.getByRole("heading").textContent()}: ${await diff.getByRole("status").first().textContent()}`;
  await expect.poll(position).toBe("a.f90: 2 changes");
  expect(await page.getByLabel("a.f90, before").locator(".cm-changedText").allTextContents()).toEqual(["1", "old"]);
  expect(await page.getByLabel("a.f90, after").locator(".cm-changedText").allTextContents()).toEqual(["2", "new"]);
  expect(await page.getByLabel("a.f90, after").locator(".token-keyword").first().textContent()).toBe("module");

  for (const [key, expected] of [
    ["n", "a.f90: Change 1 of 2"],
    ["n", "a.f90: Change 2 of 2"],
    ["n", "b.txt: Change 1 of 1"],
    ["p", "a.f90: Change 2 of 2"],
  ]) {
    await page.keyboard.press(key);
    await expect.poll(position).toBe(expected);
  }

  await button(page, "Unified").click();
  await page.reload();
  await expect.poll(() => diff.locator("del").allTextContents()).toEqual(["  real :: cd = 1.5 ! tuned", "old"]);
  expect(await accessibilityFaults(page)).toEqual([]);
  await link(page, "logo.png modified").click();
  await page.getByText("This binary file was modified.").waitFor();
});

test("a pending change's link opens its diff, as text", async () => {
  const pending = bot.ticket("pending diff");
  await pending.ok("mia", `propset note '${MARKUP.replaceAll("'", "")}' fcm:um_tr/b.txt`);
  const { text } = await pending.ok("rita", "diff --graphical");
  const page = await browser.signIn(bot, "rita");
  await page.goto(/http\S+\/pending\/\w+/.exec(text)?.[0] ?? "");
  await expect.poll(() => page.locator(".hunks ins").textContent()).toContain("<img src=x");
  expect(await page.locator(".hunks .note").textContent()).toBe("Property: note");
  expect(await page.locator("main img, #planted").count()).toBe(0);
  expect(await accessibilityFaults(page)).toEqual([]);
  await pending.ok("mia", "revert");
  await page.reload();
  await page.getByText(/^Dropped \w+, and committed nothing/).waitFor();
});

test("a changeset shows properties and copies", async () => {
  const page = await browser.signIn(bot, "rita");
  await page.goto("/changeset?revision=11");
  await page.getByText("This file is a copy of /um/trunk/a.f90@10.").waitFor();
  await link(page, ". modified").click();
  expect(await page.locator("pre").textContent()).toMatch(/^Added: svn:ignore\n.*\n\+\*\.mod/);
});

test("a branch's graph has its parent, its child, merges each way and what is left to merge", async () => {
  const page = await browser.signIn(bot, "rita");
  await link(page, "Branches").click();
  await link(page, "dev/alice/r2_work").click();
  const rows = () =>
    page
      .getByRole("list", { name: "Revisions" })
      .getByRole("listitem")
      .evaluateAll((all) => all.map((row) => [...row.children].slice(0, -1).map((cell) => cell.textContent)));
  await expect.poll(rows).toEqual([
    ["r11", "Ignore", "to merge here"],
    ["r10", MARKUP, "to merge here"],
    ["r9", "Retune", "to merge back"],
    ["r8", "Child dev/bob/r6_child created"],
    ["r7", "Merged into trunk", "to merge here"],
    ["r6", "Add notes"],
    ["r5", "Merged from trunk"],
    ["r4", "Tidy"],
    ["r3", "Created from trunk"],
    ["r2", "Import"],
  ]);
  expect([await page.locator(".edge.copy").count(), await page.locator(".edge.merge").count()]).toEqual([2, 2]);
});

test("a thousand branches filter and sort, and the URL keeps the view", async () => {
  const page = await browser.signIn(bot, "rita");
  await link(page, "Branches").click();
  await page.getByLabel("Project").selectOption("big");
  const names = () => page.locator("tbody a").allTextContents();
  await expect.poll(async () => (await names()).length).toBe(1000);

  await page.getByLabel("Owner").selectOption("user3");
  await page.getByLabel("Idle for").selectOption("365");
  await page.getByLabel("State").selectOption("empty");
  await page.getByLabel("Name").pressSequentially("WORK6");
  const expected = [633, 623, 613, 603, 63].map((index) => `dev/user3/r1_work${index}`);
  await expect.poll(names).toEqual(expected);
  await button(page, "Idle").click();
  await page.reload();
  await expect.poll(names).toEqual(expected.toReversed());
  await page.getByLabel("Ticket").fill("#614");
  await expect.poll(names).toEqual(["dev/user3/r1_work613"]);

  await link(page, "Stale").click();
  await expect
    .poll(() => page.locator(".age-chart dl > div").allTextContents())
    .toEqual(["3 to 6 months90 empty", "6 to 12 months185 empty", "1 to 2 years365 empty", "Over 2 years271 empty"]);
});

test("the source can be read at any revision, and a command run from it by keyboard", async () => {
  const page = await browser.signIn(bot, "rita");
  await link(page, "Source").click();
  await link(page, "trunk").click();
  await link(page, "c.f90").waitFor();
  await page.getByLabel("Revision").fill("2");
  await page.keyboard.press("Enter");
  await expect.poll(() => page.locator(".entry").allTextContents()).toEqual(["a.f90", "b.txt", "logo.png"]);
  await link(page, "b.txt").press("Enter");
  expect(await page.locator(".numbered > span").first().textContent()).toBe("line 1");

  await button(page, "Run a command here").press("Enter");
  for (const key of ["Tab", "Tab", "Enter"]) await page.keyboard.press(key);
  await expect.poll(() => page.locator("#command:focus").inputValue()).toBe("blame /um/trunk/b.txt@2");
  expect(await page.getByRole("article").count()).toBe(0);
  await page.keyboard.press("Enter");
  await page.getByRole("article").getByText("line 20").waitFor();
  await page.keyboard.press("ArrowUp");
  await expect.poll(() => page.locator("#command").inputValue()).toBe("blame /um/trunk/b.txt@2");
});

test("the jobs page says who asked where, and a job's page has its whole reply", async () => {
  await bot.run("bob", "branch-list --show-all fcm:big", { ticket: "trac:big#9" });
  const page = await browser.signIn(bot, "rita");
  await link(page, "Jobs").click();
  await page.getByText("alive").waitFor();
  await page.getByLabel("Search").pressSequentially("big#9");
  await expect
    .poll(() => page.getByRole("cell").allTextContents())
    .toEqual(["branch-list --show-all fcm:big", "bob", "on trac:big#9", expect.any(String), "done"]);
  await link(page, "branch-list --show-all fcm:big").click();
  await expect.poll(() => page.locator(".reply li").count()).toBe(1000);
});

test("the pages of the list of jobs hold each match once", async () => {
  for (let index = 0; index < 130; index++)
    await bot.api("/api/commands", { user: "bob", text: `help ${index % 2 ? "page" : "skip"}${index}` });
  const page = await browser.signIn(bot, "rita");
  const shown = [];
  for (let before = ""; before !== undefined; ) {
    const board = await (
      await page.request.get(`/console/jobs?search=help+page${before && `&before=${before}`}`)
    ).json();
    shown.push(...board.jobs.map((job: { line: string }) => job.line));
    before = board.older;
  }
  expect(shown).toEqual(Array.from({ length: 65 }, (_, index) => `help page${129 - 2 * index}`));
});

test("a form sends a patch file, and Back returns to it if it is refused", async () => {
  const page = await browser.signIn(bot, "bob");
  const patch = "--- b.txt\n+++ b.txt\n@@ -1,2 +1,2 @@\n-tidy\n+patched\n line 2\n";
  await link(page, "commit").click();
  await page.getByLabel("--message").fill('Say "patched"');
  await page
    .getByLabel("Or read it from a file")
    .setInputFiles({ name: "b.diff", mimeType: "text/plain", buffer: Buffer.from(patch) });
  await expect.poll(() => page.getByLabel("Attachment").inputValue()).toBe(patch);
  await button(page, "Run commit").click();
  await page.getByRole("article").getByText("no current branch").waitFor();
  await run(page, "switch child");
  await page.goBack();
  await button(page, "Run commit").click();
  await button(page, "Confirm").click();
  await page.getByText(/^Committed r/).waitFor();
  expect(await repository.cat("/um/branches/dev/bob/r6_child/b.txt")).toBe(lines({ 1: "patched" }));
});

test("a form keeps the bytes of a patch file that is not UTF-8", async () => {
  const page = await browser.signIn(bot, "bob");
  const buffer = Buffer.from("--- /dev/null\n+++ latin1.txt\n@@ -0,0 +1 @@\n+caf\xe9\n", "latin1");
  await run(page, "switch child");
  await link(page, "Commands").click();
  await link(page, "commit").click();
  await page.getByRole("textbox", { name: "--message" }).fill("Add it");
  await page.getByLabel("Or read it from a file").setInputFiles({ name: "b.diff", mimeType: "text/plain", buffer });
  await expect.poll(() => page.getByRole("checkbox", { name: "--base64" }).isChecked()).toBe(true);
  await button(page, "Run commit").click();
  await button(page.getByRole("article", { name: /Add it/ }), "Confirm").click();
  await expect
    .poll(() => repository.bytes("/um/branches/dev/bob/r6_child/latin1.txt").catch(String))
    .toEqual(Buffer.from("caf\xe9\n", "latin1"));
});

test.each([
  "/commands/commit",
  "/commands/merge",
  "/branches",
  `/branch?path=${BRANCH}`,
  "/stale?days=0",
  "/source?path=/um/trunk",
  "/source?path=/um/trunk/a.f90",
  "/log?path=/um/trunk",
  "/changeset?revision=9",
  "/changeset?revision=10",
  `/diff?branch=${BRANCH}`,
  "/jobs",
  "/jobs/unknown",
])("%s passes axe and fits a phone", async (path) => {
  const page = await browser.visit(bot, "alice", path);
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("replies, open completions and a job's page pass axe", async () => {
  const page = await browser.signIn(bot, "mia");
  for (const line of [`branch-diff ${BRANCH}`, "merge work --into trunk", "brnach"]) await run(page, line);
  await page.keyboard.type("switch ");
  await page.getByRole("option", { name: "dev/alice/r2_work" }).waitFor();
  await page.keyboard.press("ArrowDown");
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.keyboard.press("Escape");
  await link(page, /^Merge dev\/alice\/r2_work into trunk/).waitFor();
  const [{ job }] = await (await page.request.get("/console/pending")).json();
  await page.goto(`/jobs/${job}`);
  await page.getByText("Asked by").waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
});
