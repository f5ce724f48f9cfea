import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { execa } from "execa";
import type { Page } from "playwright-core";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { DumpWriter } from "../../cli/demo/dump-writer.ts";
import { DAY } from "../../src/time.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { accessibilityFaults, button, link, run, settled, startBrowser } from "./browser.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

// Two projects with the same history share a repository, so that neither's revisions follow one another.
const repository = await createRepository(sandbox, { threads: true });
const dump = new DumpWriter();
const commit = (author: string, message: string) => dump.commit(author, Date.now() - 400 * DAY, message);

function writeProject(name: string, branchOf: (owner: string, work: string) => string) {
  const [trunk, file] = [`/${name}/trunk`, `/${name}/trunk/src/drag.f90`];
  const imported = commit("alice", "Import");
  dump.put(file, lines({ 1: "module drag" }, 60));
  const tuned = commit("bob", "Tune the drag\n\nAt length.");
  dump.put(`${trunk}/README`, "Read me\n");
  dump.put(file, lines({ 1: "module drag", 50: "tuned", 51: "tuned \u202etoo" }, 60));
  function branch(owner: string, work: string, ticket: number) {
    const path = `/${name}/branches/${branchOf(owner, work)}`;
    commit(owner, `#${ticket}: Created ${path} from ${trunk}@${tuned}.`);
    dump.copy({ path: trunk, revision: tuned }, path);
    return path;
  }
  const idle = Array.from({ length: 60 }, (_, index) => branch(index % 2 ? "alice" : "bob", `idle${index}`, index + 1));
  const work = branch("alice", "work", 77);
  const own = commit("alice", "Own work");
  dump.put(`${work}/README`, "Read me first\n");
  const busy = Array.from({ length: 120 }, (_, index) => {
    const revision = commit("bob", `Busy ${index}`);
    dump.put(`${trunk}/busy.txt`, `${index}\n`);
    return revision;
  });
  return { name, trunk, file, imported, tuned, idle, work, own, busy };
}
const um = writeProject("um", (owner, work) => `dev/${owner}/r2_${work}`);
const plain = writeProject("plain", (_, work) => work);
const latest = commit("bob", "Late");
dump.put("/um/trunk/late.txt", "Late\n");
await execa("svnadmin", ["load", "--quiet", "--no-flush-to-disk", repository.directory], { input: dump.take() });

// The bot reaches Subversion through a gate that a test can shut.
let gate = Promise.resolve();
const proxy = createServer(async (client) => {
  client.on("error", () => undefined);
  await gate;
  const server = connect(repository.port, "127.0.0.1").on("error", () => client.destroy());
  client.pipe(server).pipe(client);
}).listen(0, "127.0.0.1");
await once(proxy, "listening");
sandbox.defer(async () => void proxy.close());
const root = `svn://127.0.0.1:${(proxy.address() as AddressInfo).port}/repo`;

const bot = await startBot(sandbox, {
  projects: { um: { url: `${root}/um` }, plain: { url: `${root}/plain`, style: "svn" } },
  users: { mia: { role: "maintainer" }, nina: { role: "developer" }, rita: { role: "reader" } },
});
const browser = await startBrowser(sandbox);

const visit = (user: string, path: string) => browser.visit(bot, user, path);
const marked = (page: Page) => page.locator(".marked > a").allTextContents();
const files = (page: Page) => page.locator(".file-list a").allTextContents();

describe.each([um, plain])("in $name", ({ name, trunk, file, imported, tuned, idle, work, own, busy }) => {
  test("blame is svn's, a line has a link, and a revision opens at that file", async () => {
    const page = await visit("rita", `/source?project=${name}&path=${file}#L50-L51`);
    await expect.poll(() => marked(page)).toEqual(["50", "51"]);
    await expect.poll(() => page.locator(".marked").first().evaluate(isInSight)).toBe(true);
    expect(await page.locator(".marked .special").getAttribute("data-code")).toBe("U+202E");
    expect(await page.locator(".token-keyword").first().textContent()).toBe("module");

    await link(page, "Blame").press("Enter");
    await page.locator(".origin").first().waitFor();
    expect(await marked(page)).toEqual(["50", "51"]);
    const shown = await page.locator(".numbered").evaluateAll((all) =>
      all.map((line) => {
        const [revision, author] = line.closest("li").querySelector(".origin").children;
        return `${line.firstChild.textContent} ${revision.textContent} ${author.textContent}`;
      }),
    );
    const blamed = (await repository.svn(["blame", repository.url(file)])).split("\n");
    expect(shown).toEqual(blamed.map((line, index) => `${index + 1} r${line.trim().split(/\s+/, 2).join(" ")}`));
    expect(await page.locator(".origin .grow").allTextContents()).toEqual(["Import", "Tune the drag", "Import"]);

    await page.locator("[data-line='48']").click();
    await page.locator("[data-line='46']").click({ modifiers: ["Shift"] });
    await expect.poll(() => marked(page)).toEqual(["46", "47", "48"]);
    await page.getByLabel("Line", { exact: true }).fill("7");
    await page.keyboard.press("Enter");
    await expect.poll(() => marked(page)).toEqual(["7"]);
    expect(await link(page, "Permanent link").getAttribute("href")).toMatch(/^\/blame\?.*&revision=\d+#L7$/);
    if (name === "um") expect(await accessibilityFaults(page)).toEqual([]);

    await page.locator(".origin a", { hasText: `r${tuned}` }).press("Enter");
    await expect.poll(() => page.locator(".file-list [aria-current]").textContent()).toBe("src/drag.f90modified");
  });

  test("any two places, or two revisions from a log, are compared", async () => {
    const page = await visit("rita", `/source?project=${name}&path=${trunk}&revision=${tuned}`);
    await link(page, "Compare…").press("Enter");
    await page.getByLabel("To", { exact: true }).fill("work");
    await page.keyboard.press("Enter");
    await expect.poll(() => page.locator(".cm-changedText").allTextContents()).toEqual([" first"]);
    await page.getByLabel("To", { exact: true }).fill("trunk");
    await page.keyboard.press("Enter");
    await expect.poll(() => files(page)).toContain("busy.txtadded");
    await link(page, "Swap").press("Enter");
    await expect.poll(() => files(page)).toContain("busy.txtdeleted");

    // The older revision is from before the branch was made.
    await page.goto(`/log?project=${name}&path=${work}`);
    await page.getByLabel(`From r${tuned}`, { exact: true }).press("ArrowDown");
    await link(page, `Compare r${imported} with r${own}`).press("Enter");
    await expect.poll(() => files(page)).toEqual(["READMEadded", "src/drag.f90modified"]);
  });

  test("a branch says whose it is, and its parent's commits are folded", async () => {
    const page = await visit("rita", `/branch?project=${name}&path=${work}`);
    const rows = page.getByRole("list", { name: "Revisions" }).getByRole("listitem");
    await expect.poll(() => rows.count()).toBe(4);
    const folded = name === "um" ? [...busy, latest] : busy;
    expect(await rows.first().textContent()).toContain(
      `${folded.length} commitson trunk, r${busy[0]} to r${folded.at(-1)}`,
    );
    expect(await rows.nth(1).textContent()).toContain("Own work");
    expect((await page.locator(".facts > div").allTextContents()).slice(0, 3)).toEqual([
      "Owneralice",
      "Ticket#77",
      "StateunmergedIdle for 400 days",
    ]);
    if (name === "um") expect(await accessibilityFaults(page)).toEqual([]);
    await page.getByRole("button", { expanded: false, name: /commits/ }).press("Enter");
    await expect.poll(() => rows.count()).toBe(104);
    expect(await rows.nth(2).textContent()).toMatch(/Busy 11[89]/);
  });

  test("a selection is pruned as stale --prune would, and Back returns to its row", async () => {
    const page = await visit("mia", `/stale?project=${name}`);
    const names = () => page.locator("tbody a").allTextContents();
    const short = (path: string) => path.split("/branches/")[1];
    const tick = (path: string) => page.getByLabel(`Prune ${short(path)}`, { exact: true }).press("Space");
    await button(page, "Select the 50 oldest merged or empty").press("Enter");
    await page.getByText("50 branches selected. One prune takes no more.").waitFor();
    await button(page, "Clear").press("Enter");

    await page.getByLabel("Owner").selectOption("alice");
    await page.getByLabel("State").selectOption("unmerged");
    await expect.poll(names).toEqual([short(work)]);
    await tick(work);
    await page.getByLabel("State").selectOption("empty");
    await expect.poll(async () => (await names()).length).toBe(30);
    await tick(idle[1]);
    await tick(idle[51]);
    await page.getByText("3 branches selected, 1 hidden by the filters").waitFor();
    if (name === "um") expect(await accessibilityFaults(page)).toEqual([]);

    const row = link(page, short(idle[51]));
    await row.focus();
    const top = async () => Math.round((await row.boundingBox()).y);
    const left = await top();
    expect(await page.evaluate("scrollY")).toBeGreaterThan(0);
    await page.keyboard.press("Enter");
    await page.getByText("Children").waitFor();
    await page.goBack();
    await expect.poll(() => page.locator("a:focus").allTextContents()).toEqual([short(idle[51])]);
    await expect.poll(top).toBe(left);

    // One of them is worked on while the page is open.
    await repository.commit("alice", "Resume", idle[1], { "new.txt": "New\n" });
    await button(page, "Preview pruning").press("Enter");
    await page.locator("article .reply").waitFor();
    const preview = await page.locator("main").innerText();
    expect(preview).toMatch(/Left out, as too recently changed.*idle1\./);
    expect(preview).toMatch(/work\s+The change to README .* has not all arrived/);
    await page.goto(`/?project=${name}`);
    await page.getByRole("article").first().waitFor();
    await run(page, `confirm ${(await (await page.request.get("/console/pending")).json())[0].id}`);
    const { stdout } = await execa("svnlook", ["changed", repository.directory]);
    expect(stdout).toBe(`D   ${idle[51].slice(1)}/`);
  });
});

function isInSight(element: Element) {
  const { top, bottom } = element.getBoundingClientRect();
  return top >= 0 && bottom <= innerHeight;
}

test("stale --branch refuses what is not a whole branch of the project", async () => {
  for (const typed of ["fcm:um_tr", `${um.work}/README`, `${um.work}@${um.own}`, plain.work]) {
    expect((await bot.run("mia", `stale fcm:um --prune --branch ${typed}`)).text).toContain("takes a whole branch");
  }
  expect((await bot.run("mia", "stale fcm:um --prune --branch misspelt")).status).toBe("failed");
});

test("previous and next step over another project's changesets, and keep the keyboard", async () => {
  const page = await visit("rita", `/changeset?project=um&revision=${latest}`);
  for (const revision of um.busy.slice(-2).reverse()) {
    await expect.poll(() => link(page, "← Previous").getAttribute("href")).toContain(`revision=${revision}`);
    if (revision === um.busy.at(-1)) await link(page, "← Previous").focus();
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: `Changeset r${revision}` }).waitFor();
  }
  await page.goto(`/changeset?project=um&revision=${plain.tuned}`);
  await expect.poll(() => link(page, "Next →").getAttribute("href")).toContain(`revision=${latest}`);
  await page.goto("/changeset?project=um&revision=1");
  await expect.poll(() => link(page, "Next →").getAttribute("href")).toContain("revision=2");
  expect(await link(page, "← Previous").isDisabled()).toBe(true);
});

test("a slow page says what it waits for, and for how long", async () => {
  const page = await browser.signIn(bot, "rita");
  const { promise, resolve } = Promise.withResolvers<void>();
  gate = promise;
  onTestFinished(() => resolve());
  await page.goto("/stale?project=um");
  await expect.poll(() => page.locator(".waiting").textContent()).toMatch(/^Waiting for Subversion\d+ s$/);
  resolve();
  await page.getByRole("table").waitFor();
  expect(await page.getByRole("checkbox").count()).toBe(0);
});

test("an unknown address gets a page, and a program gets JSON", async () => {
  const page = await browser.signIn(bot, "rita");
  expect((await page.goto("/no/such%20page")).status()).toBe(404);
  await page.getByRole("heading", { name: "No such page" }).waitFor();
  expect(await accessibilityFaults(page)).toEqual([]);
  const authorization = `Bearer ${bot.env.FCM_BOT_API_TOKEN}`;
  for (const [path, accept] of [
    ["/api/none", "text/html"],
    ["/console/none", "text/html"],
    ["/none", "*/*"],
  ]) {
    const response = await fetch(bot.url + path, { headers: { accept, authorization } });
    expect([response.status, (await response.json()).error.code], path).toEqual([404, "not-found"]);
  }
});

test("a page whose calls fail or hang does not call a runner alive", async () => {
  const page = await visit("rita", "/jobs");
  const runners = () => page.locator(".facts .badge").allTextContents();
  for (const lose of [(route) => route.abort(), () => undefined]) {
    await expect.poll(runners).toEqual(["alive"]);
    await page.route("**/console/jobs", lose);
    await expect.poll(runners).toEqual(["unknown"]);
    await page.unroute("**/console/jobs");
  }
});

test.each([
  ["rita", "um", 4],
  ["nina", "plain", 5],
])("each starter command works for %s, who has no current branch", async (user, project, amount) => {
  const page = await visit(user, `/?project=${project}`);
  const starters = await (await settled(page)).locator("section:has-text('places to start') .line").allTextContents();
  expect(starters).toHaveLength(amount);
  for (const line of starters)
    expect(await bot.run(user, line, { project, ticket: `${user} ${line}` }), line).toMatchObject({ status: "done" });
});
