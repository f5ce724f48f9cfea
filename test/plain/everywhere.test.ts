import pLimit from "p-limit";
import { afterAll, expect, test } from "vitest";
import { declarations } from "../../src/commands/catalogue.ts";
import { commandLines } from "../boundaries/command-lines.ts";
import { linkProjects, MARKER, OWN } from "../boundaries/linked-projects.ts";
import { button, link, settled, startBrowser } from "../console/browser.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
await linkProjects(repository);
await repository.createProject("/app", { "a.c": lines(), "b.c": lines() });
const plain = (name: string) => [name, { url: `${repository.svnUrl}/${name}`, style: "svn" }];
const bot = await startBot(sandbox, {
  projects: Object.fromEntries(["um", "vault", "app"].map(plain)),
  users: { bob: { role: "maintainer", roles: { vault: "none" } } },
});

test("no command breaks, shows a hidden project or gives an fcm line for a shell", async () => {
  const material = { places: ["/um/trunk", `/${OWN}/plain`, `/${OWN}/moved`], revisions: [], pendingIds: [] };
  // Each command on each place, with none of its flags and with all.
  const typed = declarations
    .flatMap((declaration) => commandLines({ ...declaration, examples: [] }, material))
    .filter((text) => text.split(" --").length !== 2);
  const jobs = await pLimit(4).map(typed, (text) => bot.run("bob", text, { ticket: text, project: "um" }));
  const isWrong = (job) =>
    job.error?.code === "internal" || JSON.stringify(job).includes(MARKER) || /(^|[^/])\bfcm [a-z]/.test(job.text);
  expect(jobs.filter(isWrong)).toEqual([]);
  expect(jobs.filter(({ status }) => status === "done").length).toBeGreaterThan(typed.length / 3);
});

test("the console lists, draws, compares and merges a plain branch", async () => {
  const path = "/app/branches/feature/x";
  const { ok } = bot.ticket("console");
  await ok("bob", "branch-create feature/x fcm:app");
  const tidied = await repository.commit("bob", "Tidy", "/app/trunk", { "b.c": lines({ 1: "tidy" }) });
  await ok("bob", "merge");
  await ok("bob", "confirm");
  await repository.commit("bob", "Work", path, { "a.c": lines({ 1: "mine" }) });
  await repository.commit("bob", "Clash", "/app/trunk", { "a.c": lines({ 1: "theirs" }) });

  const page = await (await startBrowser(sandbox)).signIn(bot, "bob");
  await page.goto("/stale?project=app&days=0");
  await link(page, "feature/x").waitFor();
  await page.goto("/branches?project=app");
  await link(page, "feature/x").click();
  const rows = () =>
    page
      .getByRole("list", { name: "Revisions" })
      .getByRole("listitem")
      .evaluateAll((all) => all.map((row) => [...row.children].slice(0, -1).map((cell) => cell.textContent)));
  await expect
    .poll(async () => (await rows()).slice(0, 4))
    .toEqual([
      [`r${tidied + 3}`, "Clash", "to merge here"],
      [`r${tidied + 2}`, "Work", "to merge back"],
      [`r${tidied + 1}`, "Merged from trunk", "to merge back"],
      [`r${tidied}`, "Tidy"],
    ]);
  await link(page, "Diff").click();
  await link(page, "a.c modified").waitFor();
  expect(await (await settled(page)).innerText()).not.toContain("b.c");

  const { confirm } = (await ok("bob", "merge")).result;
  await page.goto(`/conflicts/${confirm}?project=app`);
  await button(page, "Take theirs").click();
  await button(page, "Mark resolved").click();
  await expect.poll(async () => (await ok("bob", "status")).result.conflicts).toEqual([]);
  await ok("bob", "confirm");
  expect(await repository.cat(`${path}/a.c`)).toBe(lines({ 1: "theirs" }));
});
