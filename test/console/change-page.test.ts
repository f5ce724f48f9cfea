import type { Page } from "playwright-core";
import { beforeAll, expect, test } from "vitest";
import { useCheckedSite } from "../landing/checked-site.ts";
import { signIn } from "../support/console-session.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { fenced } from "../support/site.ts";
import { accessibilityFaults, button, link, press, region, startBrowser, textOf } from "./browser.ts";

const site = useCheckedSite({ approvals: 1, checks: ["build"] }, 9);
let browser: Awaited<ReturnType<typeof startBrowser>>;
beforeAll(async () => {
  [browser] = await Promise.all([startBrowser(site.sandbox), site.checker("build")]);
});

const files = (page: Page) =>
  expect.poll(() => region(page, "Diff").getByRole("heading", { level: 3 }).allTextContents());
const open = (user: string, path: string) => browser.visit(site.bot, user, path);

test("a merge's first address shows it as it was resolved, with a diff to filter, and a reviewer approves it", async () => {
  const { ok, edit, path, trunk } = await site.started();
  await edit(path, { "build.sh": "make\n", "b.f90": lines({ 5: "mine" }) }, "Add a build");
  await edit(trunk, { "b.f90": lines({ 5: "theirs" }) });
  const preview = await ok("alice", "merge --into trunk");
  const address = `/pending/${preview.result.confirm}`;
  const resolved = await ok("alice", fenced("resolve b.f90 --accept edited", lines({ 5: "both\n-- of them" })));
  for (const { text, result } of [preview, resolved])
    expect(text).toContain(`${site.bot.url}/pending/${result.confirm}`);

  const page = await open("bob", address);
  await page.getByRole("heading", { level: 1, name: "Merge dev/alice/x into trunk" }).waitFor();
  await page.getByRole("img", { name: "4 lines added, 2 removed" }).waitFor();
  await textOf(page, "By hand").toContain("b.f90 resolved by hand Edited by alice.");
  await textOf(page, "Revisions").toContain("Add a build");
  await textOf(page, "Approvals").toContain("needs 1 approval");
  expect(await region(page, "Landing").getByRole("button").allTextContents()).toEqual(["Approve", "Try"]);

  await files(page).toEqual(["a.f90", "b.f90", "build.sh"]);
  await page.getByLabel("Filter the files").pressSequentially("F90");
  await files(page).toEqual(["a.f90", "b.f90"]);
  await page.getByLabel("Only those decided by hand").press("Space");
  await page.reload();
  await files(page).toEqual(["b.f90"]);
  await expect
    .poll(() => page.getByRole("article").locator(".hunks ins").allTextContents())
    .toEqual(["both", "-- of them"]);

  await press(page, "Approve");
  await textOf(page, "Approvals").toMatch(/approvedbob, at r\d+$/);
  const mayDo = async (user: string) => (await ok(user, "status --verbose")).result.sheet.may;
  expect(await mayDo("rita")).toEqual([]);
  expect(await mayDo("alice")).toEqual(["amend", "try", "drop"]);
  expect(await mayDo("mia")).toEqual(["amend", "approve", "try", "land", "drop"]);
});

test("a check's output shows while it runs, and the change is followed through the queue to its commit", async () => {
  const gate = site.gate("page");
  const { ok, name, trunk, revision } = await site.started({ "build.sh": `echo '<b>compiling</b>'\n${gate.script}` });
  await ok("bob", `approve -r ${revision}`);
  const page = await open("mia", `/pending/${(await ok("alice", "merge --into trunk")).result.confirm}`);
  await press(page, "Try");
  await textOf(page, "Output of build").toBe("<b>compiling</b>\n");
  expect(await accessibilityFaults(page)).toEqual([]);

  expect(await link(page, "Queue").getAttribute("href")).toBe(`/queue?project=${name}`);
  await press(page, "Land");
  await link(page, "the queue").press("Enter");
  await textOf(page, "Queue for trunk").toMatch(
    /Merge dev\/alice\/x into trunk queued by mia.*build running.*checking/,
  );
  gate.open();
  await page
    .getByRole("table", { name: "Landed lately" })
    .getByRole("link", { name: /^Merge/ })
    .press("Enter");
  await page.getByText(`Landed as r${await site.repository.head()}`).waitFor();
  await textOf(page, "History").toContain("mia committed it");
  expect(await site.repository.cat(`${trunk}/a.f90`)).toBe(lines({ 2: "alice" }));
});

test("an amendment is announced, and the draft is kept", async () => {
  const { ok, edit, path } = await site.started();
  const first = (await ok("alice", "merge --into trunk")).result.confirm;
  const page = await open("mia", `/pending/${first}`);
  await press(page, "Edit the message");
  const words = 'Say "drag" \\ --id x\n\n# And why';
  await page.getByLabel("Your words").and(page.locator(":focus")).fill(words);
  expect(await button(page, "Land").getAttribute("aria-disabled")).toBe("true");
  await files(page).toEqual(["a.f90"]);

  await edit(path, { "late.f90": "unread\n" });
  await ok("alice", "update");
  await expect.poll(() => page.getByRole("alert").textContent()).toMatch(/alice amended it.*draft .* is kept/);
  expect(await page.locator(".lead .badge").textContent()).toBe("superseded");
  await files(page).toEqual(["a.f90"]);
  for (const name of ["Approve", "Try", "Land", "Save the message", "Drop this change…"]) {
    expect(await button(page, name).getAttribute("aria-disabled"), name).toBe("true");
  }
  expect(await accessibilityFaults(page)).toEqual([]);

  await press(page, "Show the new version");
  await files(page).toEqual(["a.f90", "late.f90"]);
  await page.reload();
  expect(await page.getByLabel("Your words").inputValue()).toBe(words);
  await press(page, "Save the message");
  await button(page, "Edit the message").waitFor();
  expect((await ok("rita", "status --verbose")).result.sheet.message).toBe(words);
  await textOf(page, "History").toMatch(/mia changed its log message.*alice amended it/);
  expect(await page.getByRole("alert").count()).toBe(0);
});

test("dropping a change asks first, and says whose it is", async () => {
  const { ok } = await site.started();
  const page = await open("mia", `/pending/${(await ok("alice", "merge --into trunk")).result.confirm}`);
  await press(page, "Drop this change…");
  await page.getByRole("dialog", { name: "Drop alice's change?" }).waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor({ state: "hidden" });
  expect((await ok("rita", "status")).result.confirm).not.toBeNull();
  await press(page, "Drop this change…");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.getByText(/^Dropped \w+, and committed nothing/).waitFor();
  expect((await ok("rita", "status")).result.confirm).toBeNull();
});

test("the server refuses a button's command for a version that was amended, or that the queue merged again", async () => {
  const { ok, edit, trunk, revision } = await site.started({ "build.sh": "exit 1\n" });
  const { call } = await signIn(site.bot, "mia");
  const shownNow = async (id: string) => (await (await call(`/console/pending/${id}`)).json()).pending;
  async function refusals(shown: { id: string }) {
    const codes = [];
    for (const line of ["approve --id", "try", "land", "confirm", "revert", "commit -m New --id", "update --id"]) {
      const { id } = await (await call("/console/commands", { line: `${line} ${shown.id}`, shown })).json();
      codes.push((await (await site.bot.api(`/api/jobs/${id}?wait=60`)).json()).error?.code);
    }
    return new Set(codes);
  }
  const first = await shownNow((await ok("alice", "merge --into trunk")).result.confirm);
  await ok("alice", "commit -m Reworded");
  expect(await refusals(first)).toEqual(new Set(["not-found"]));

  const second = await shownNow(first.id);
  await ok("bob", `approve -r ${revision}`);
  await edit(trunk, { "b.f90": lines({ 9: "trunk" }) });
  await ok("mia", `land ${second.id}`);
  await until("the new merge", async () => (await shownNow(first.id)).asOf > second.asOf);
  expect((await shownNow(first.id)).id).toBe(second.id);
  expect(await refusals(second)).toEqual(new Set(["out-of-date"]));
});

test("the queue page says why each change waits", async () => {
  const { ok, name, elsewhere } = await site.started();
  const page = await open("rita", `/queue?project=${name}`);
  await page.getByText("Nothing is queued, and no branch is frozen.").waitFor();
  await ok("mia", "merge --into trunk");
  await ok("mia", "land");
  await textOf(page, "Queue for trunk").toMatch(/is on hold until it is approved.*r\d+ needs 1 approval/);
  await ok("mia", 'freeze -m "Release <soon>"');
  await elsewhere.ok("mia", "mkdir trunk/docs");
  await elsewhere.ok("mia", "land");
  await textOf(page, "Queue for trunk").toMatch(/Frozen by mia.*Release <soon>.*waits for the freeze to end/);
  expect(await accessibilityFaults(page)).toEqual([]);
});

test("a preview's job leads to the change, whose page keeps its warning through a new message", async () => {
  const { ok, path } = await site.started();
  const { id } = await ok("alice", `branch-delete ${path}`);
  const page = await open("alice", `/jobs/${id}`);
  await link(page, "Open the change").waitFor();
  expect(await button(page, "Confirm").count()).toBe(0);
  await ok("alice", "commit -m Tidy");
  await link(page, "Open the change").click();
  await textOf(page, "Log message").toContain("Tidy");
  await textOf(page, "From the preview").toMatch(/Warning: .* unmerged work/);
  await press(page, "Confirm");
  await page.getByText(/^Committed r\d+: deleted/).waitFor();

  await page.goto("/pending/nosuch");
  await expect.poll(() => page.getByRole("alert").textContent()).toContain("no such change");
});

test("an outsider is shown nothing of a change, its check's output or its queue", async () => {
  const { ok, name, verdicts } = await site.started({ "build.sh": "echo xyzzy; exit 1\n" });
  const first = (await ok("alice", "merge --into trunk")).result.confirm;
  const second = (await ok("alice", "commit -m xyzzy")).result.confirm;
  await ok("alice", "try");
  const [{ url }] = await verdicts();
  await ok("mia", "freeze -m xyzzy");
  await ok("mia", `land ${second}`);

  const [reader, outsider] = [await open("rita", "/"), await open("outsider", "/")];
  for (const path of [`/pending/${first}`, url, `/queue?project=${name}`]) {
    await reader.goto(path);
    await reader.getByText("xyzzy").first().waitFor();
    await outsider.goto(path);
    await expect.poll(() => outsider.getByRole("alert").textContent()).toMatch(/^There is no such \w+ that you may/);
    expect(await outsider.locator("body").textContent()).not.toMatch(/xyzzy|alice|mia/);
  }

  await reader.route("**/console/queues/*", () => undefined);
  await expect.poll(() => reader.getByRole("alert").textContent()).toContain("cannot be reached");
  expect(await region(reader, "Queue for trunk").count()).toBe(0);
});
