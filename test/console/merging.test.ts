import { writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { accessibilityFaults, button, link, run, settled, startBrowser } from "./browser.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const latin1Dos = (text: string) => Buffer.from(text.replaceAll("\n", "\r\n").trimEnd(), "latin1");
const long = (changes: Record<number, string>) => lines(changes, 6000).replace(/^line \d*7$/gm, "! wraps".repeat(30));

const repository = await createRepository(sandbox, { threads: true });
await repository.createProject("/um", {
  "drag.f90": lines({}, 30),
  "old.f90": latin1Dos(lines({ 1: "! café" })),
  "one.f90": lines(),
  "two.f90": lines(),
  "gone.f90": lines(),
  "undo.f90": lines(),
  "long.f90": long({}),
});
const bot = await startBot(sandbox, { projects: { um: { url: `${repository.svnUrl}/um` } } });
const browser = await startBrowser(sandbox);

type Files = Parameters<typeof repository.commit>[3];

/** A ticket whose new branch has diverged from the trunk. */
async function diverge(name: string, mine: Files, theirs: Files) {
  const ticket = bot.ticket(name);
  const { branch } = (await ticket.ok("alice", `branch-create ${name}`)).result;
  await repository.commit("alice", "Mine", branch, mine);
  await repository.commit("bob", "Theirs", "/um/trunk", theirs);
  return { ticket, branch };
}

test("a person signs in, creates a branch, resolves a merge hunk by hunk, and commits it", async () => {
  const page = await browser.signIn(bot, "alice");
  await link(page, "branch-create").click();
  await page.getByLabel("NAME", { exact: true }).fill("fix_drag");
  await page.getByLabel("--ticket").fill("23 24");
  expect(await page.getByLabel("The line that it will run").textContent()).toBe(
    "/fcm branch-create fix_drag --ticket 23 --ticket 24",
  );
  await page.keyboard.press("Enter");
  await link(page, "dev/alice/r2_fix_drag").waitFor();

  const branch = "/um/branches/dev/alice/r2_fix_drag";
  const mine = { 2: "only mine", 8: "mine 8", 14: "mine 14", 20: "mine 20" };
  const theirs = { 8: "theirs 8", 14: "theirs 14", 20: "theirs 20", 27: "only theirs" };
  await repository.commit("alice", "Mine", branch, { "drag.f90": lines(mine, 30) });
  await repository.commit("bob", "Theirs", "/um/trunk", { "drag.f90": lines(theirs, 30) });

  await page.getByRole("combobox", { name: "Command" }).focus();
  for (const start of ["mer", "tru"]) {
    await page.keyboard.type(start);
    await page.keyboard.press("Tab");
  }
  await page.keyboard.press("Enter");
  await link(page, "Resolve 1 conflict").click();

  const hunks = () =>
    page
      .getByRole("list", { name: "Hunks" })
      .getByRole("button")
      .evaluateAll((all) => all.map((each) => each.ariaLabel?.split(": ")[1]));
  await expect.poll(hunks).toEqual(["mine", "open", "open", "open", "theirs"]);
  expect(await button(page, "Mark resolved").isDisabled()).toBe(true);
  expect(await accessibilityFaults(page)).toEqual([]);

  await button(page, "Take theirs").click();
  for (const key of ["c", "a", "c", "m"]) await page.keyboard.press(key);
  await page.getByRole("textbox", { name: "Result" }).getByText("mine 20").click();
  await page.keyboard.press("End");
  await page.keyboard.type(" at last");
  await expect.poll(hunks).toEqual(["mine", "theirs", "both", "edited", "theirs"]);
  await button(page, "Mark resolved").click();

  await button(page, "Confirm").waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
  expect(await repository.head()).toBe(5);
  await button(page, "Confirm").click();
  await page.getByText(/^Committed r/).waitFor();

  const merged = { ...mine, ...theirs, 14: "mine 14\ntheirs 14", 20: "mine 20 at last" };
  expect(await repository.cat(`${branch}/drag.f90`)).toBe(lines(merged, 30));
  expect(await repository.revprop(6, "svn:log")).toBe(`Merged into ${branch}: /um/trunk@5 cf. /um/trunk@2\n`);
  expect(await repository.revprop(6, "fcm-bot:requested-by")).toBe("alice");
});

test("a resolution joins the ticket's change, and keeps Latin-1, CRLF and a missing last line end", async () => {
  const version = (changes: object) => ({ "old.f90": latin1Dos(lines({ 1: "! café", ...changes })) });
  const { ticket, branch } = await diverge("bytes", version({ 20: "mine" }), version({ 5: "5°", 20: "théirs" }));
  const preview = await ticket.ok("alice", "merge trunk");

  const page = await browser.signIn(bot, "alice");
  await page.goto(`/conflicts/${preview.result.confirm}`);
  await button(page, "Take theirs").click();
  await page.getByRole("textbox", { name: "Result" }).press("Control+End");
  await page.keyboard.insertText(" €");
  await button(page, "Mark resolved").click();
  expect(await page.getByRole("alert").textContent()).toContain('cannot hold "€"');

  await page.getByRole("textbox", { name: "Result" }).press("Backspace");
  await page.keyboard.press("Enter");
  await page.keyboard.insertText("ñ");
  await button(page, "Mark resolved").click();
  await button(page, "Confirm").waitFor();

  await ticket.ok("alice", "confirm");
  expect(await repository.bytes(`${branch}/old.f90`)).toEqual(version({ 5: "5°", 20: "théirs \nñ" })["old.f90"]);
});

test("each kind of conflict is settled alone, and a draft outlives the other files and a reload", async () => {
  const both = (text: string) => ({ "one.f90": lines({ 3: text }), "two.f90": lines({ 3: text }) });
  const { ticket, branch } = await diverge(
    "kinds",
    { ...both("mine"), "gone.f90": lines({ 1: "edited" }) },
    { ...both("theirs"), "gone.f90": null },
  );
  await repository.mucc("alice", "Mine", "propset", "owner", "alice", branch.slice(1));
  await repository.mucc("bob", "Theirs", "propset", "owner", "bob", "um/trunk");
  const { confirm } = (await ticket.ok("alice", "merge trunk")).result;

  const page = await browser.signIn(bot, "alice");
  await page.goto(`/conflicts/${confirm}?path=two.f90`);
  await button(page, "Take base").click();

  await link(page, ". property").click();
  await button(page, "Keep mine").click();
  await page.getByText("3 files to resolve").waitFor();
  await page.getByText("Mine edited it, and theirs deleted it.").waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
  await button(page, "Take theirs").click();
  await page.getByText("2 files to resolve").waitFor();
  await button(page, "Take mine").click();
  await button(page, "Mark resolved").click();
  await page.getByText("1 file to resolve").waitFor();
  await page.reload();
  await button(page, "Hunk 1: base").waitFor();
  await button(page, "Mark resolved").click();
  await button(page, "Confirm").click();
  await page.getByText(/^Committed r/).waitFor();

  expect(await repository.cat(`${branch}/one.f90`)).toBe(lines({ 3: "mine" }));
  expect(await repository.cat(`${branch}/two.f90`)).toBe(lines());
  expect(await repository.list(branch)).not.toContain("gone.f90");
  expect(await repository.svn(["propget", "owner", repository.url(branch)])).toBe("alice");
});

test("undo reopens a conflict, and a refused resolution loses nothing", async () => {
  const { ticket } = await diverge(
    "undo",
    { "undo.f90": lines({ 3: "mine" }) },
    { "undo.f90": lines({ 3: "theirs" }) },
  );
  const { confirm } = (await ticket.ok("alice", "merge trunk")).result;
  const page = await browser.signIn(bot, "rita");
  await page.goto(`/conflicts/${confirm}`);
  await button(page, "Take theirs").click();
  await page.getByRole("textbox", { name: "Result" }).press("Control+z");
  await button(page, "Hunk 1: open").waitFor();
  for (const undo of ["Control+z", "u"]) {
    await button(page, "Take mine").click();
    await button(page, "Hunk 1: mine").waitFor();
    await page.keyboard.press(undo);
    await button(page, "Hunk 1: open").waitFor();
  }
  await page.keyboard.press("Control+Shift+z");
  await button(page, "Hunk 1: mine").waitFor();

  await button(page, "Take both").click();
  await button(page, "Mark resolved").click();
  expect(await page.getByRole("alert").textContent()).toContain("needs the developer role");
  expect(await button(page, "Hunk 1: both").isVisible()).toBe(true);
  await button(page, "Start again").click();
  await button(page, "Hunk 1: open").waitFor();
});

test("the editor and the diff scroll to hunks that are far down a long file", async () => {
  const version = (side: string) => ({ "long.f90": long({ 2500: `first ${side}`, 5500: `second ${side}` }) });
  const { ticket, branch } = await diverge("long", version("mine"), version("theirs"));
  const { confirm } = (await ticket.ok("alice", "merge trunk")).result;
  const page = await browser.signIn(bot, "alice");
  const linesInSight = () =>
    page.locator(".cm-line", { hasText: /first|second|<<</ }).evaluateAll((all) =>
      all.flatMap((line) => {
        const { x, y } = line.getBoundingClientRect();
        return line.contains(document.elementFromPoint(x + 20, y + 10)) ? [line.textContent?.slice(0, 13)] : [];
      }),
    );

  await page.goto(`/conflicts/${confirm}`);
  await expect.poll(linesInSight).toEqual(["first mine", "first theirs", "<<<<<<< Take "]);
  for (const key of ["c", "t"]) await page.keyboard.press(key);
  await expect.poll(linesInSight).toEqual(["second mine", "second theirs", "second theirs"]);

  await page.goto(`/diff?branch=${branch}&whole=1`);
  await page.getByText("2 changes").waitFor();
  for (const key of ["n", "n"]) await page.keyboard.press(key);
  await expect.poll(linesInSight).toEqual(["second mine"]);
});

test("a pending change is dropped on a second word, and progress shows while Confirm commits", async () => {
  const page = await browser.signIn(bot, "mia");
  const head = await repository.head();
  const dropped = await run(page, "mkdir trunk/dropped");
  await button(page, "Drop this change…").click();
  await button(page, "Drop it").click();
  await dropped.getByText("no longer pending").waitFor();
  expect(await repository.head()).toBe(head);

  const gate = `${sandbox.folder("gate")}/open`;
  repository.hook("pre-commit", `for _ in $(seq 1200); do [ -e ${gate} ] && break; sleep 0.1; done; exit 0`);
  await run(page, "mkdir trunk/kept");
  await button(page, "Confirm").click();
  await page.getByRole("status").getByText("Committing").waitFor();
  writeFileSync(gate, "");
  await page.getByText(/^Committed r/).waitFor();
  expect(await repository.list("/um/trunk")).toContain("kept/");
  await expect.poll(async () => (await settled(page)).getByRole("button", { name: "Confirm" }).count()).toBe(0);
});
