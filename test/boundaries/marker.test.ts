import pLimit from "p-limit";
import { afterAll, expect, test } from "vitest";
import { declarations } from "../../src/commands/catalogue.ts";
import { pagePaths } from "../../src/console/page-paths.ts";
import { dataRoutes } from "../../workers/console/data-routes.ts";
import { startBot } from "../support/bot.ts";
import { signIn } from "../support/console-session.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { commandLines } from "./command-lines.ts";
import { HIDDEN_BRANCH, HIDDEN_CHILD, linkProjects, MARKER, OWN } from "./linked-projects.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

const repository = await createRepository(sandbox);
const revisions = await linkProjects(repository);
const bot = await startBot(sandbox, {
  projects: { um: { url: `${repository.svnUrl}/um` }, vault: { url: `${repository.svnUrl}/vault` } },
  users: { mia: { role: "maintainer" }, bob: { role: "maintainer", roles: { vault: "none" } } },
});
const run = (user: string, text: string, ticket = `${user}: ${text}`) => bot.run(user, text, { ticket, project: "um" });
const leaks = (answer: unknown) => JSON.stringify(answer).toLowerCase().includes(MARKER);

const branches = ["/um/trunk", ...["moved", "plain", "twin", "copied"].map((name) => `/${OWN}/${name}`)];
const places = [branches[0], "/um/trunk/lib.f90", "/um", `/${OWN}/moved/a.f90`, ...branches.slice(1)];

// Mia may read both projects. Each of her jobs has the marker in its line or its answer.
const insiderJobs = [];
for (const text of [
  `merge /${HIDDEN_CHILD} --into trunk`,
  `merge /${OWN}/twin --into /${OWN}/copied`,
  `merge trunk --into /${OWN}/plain --auto-log`,
  `copy /${HIDDEN_BRANCH}/${MARKER}.f90 /um/trunk/`,
  `move /um/trunk/b.f90 /${HIDDEN_BRANCH}/b.f90`,
  "info /um/trunk/a.f90",
  `list /${OWN}/moved`,
  `blame /${OWN}/moved/a.f90`,
  "propget svn:mergeinfo trunk",
  "log trunk",
  "timeline",
  "branch-info trunk --show-children",
  `branch-info /${OWN}/plain --show-other`,
  `branch-info /${OWN}/copied`,
  `diff /um/trunk/a.f90 fcm:vault_br/dev/${MARKER} --change 1 --revision 1`,
  `merge fcm:vault_br/dev/${MARKER}/x --into misspelt`,
]) {
  insiderJobs.push({ typed: text, ...(await run("mia", text)) });
}
const pendingIds = insiderJobs.flatMap(({ result }) => result?.confirm ?? []);

test("someone who may read both projects is shown the marker", () => {
  expect(insiderJobs.filter((job) => !leaks(job))).toEqual([]);
  expect(pendingIds).toHaveLength(5);
});

test("hiding a project makes no deletion look safe, and changes no merge's base", async () => {
  const warning = async (user: string) =>
    /^Warning: .*/m.exec((await run(user, `branch-delete /${OWN}/moved`)).text)?.[0];
  const shown = await warning("bob");
  expect(shown).toContain("has unmerged work");
  expect(shown).toBe(await warning("mia"));
  const states = async (user: string) =>
    (await run(user, "stale --days 0")).result.branches.map(({ path, state }) => [path, state]);
  expect(await states("bob")).toEqual(await states("mia"));

  const twins = `merge /${OWN}/twin --into /${OWN}/copied --dry-run`;
  expect((await run("mia", twins)).result.base).toContain(HIDDEN_BRANCH);
  expect((await run("bob", twins)).error).toMatchObject({ code: "forbidden" });
  const open = `merge trunk --into /${OWN}/plain --dry-run`;
  expect((await run("bob", open)).result).toEqual((await run("mia", open)).result);
});

test("what the visible project holds is still shown", async () => {
  const { entries } = (await run("bob", "log trunk")).result;
  const at = (revision: number) => entries.find((entry) => entry.revision === revision);
  expect(at(revisions.spanning)).toMatchObject({ author: "mia", message: expect.stringContaining("withheld") });
  expect(at(revisions.merged).message).toMatch(/^Merged into \/um\/trunk: \(withheld\)@\d+ cf\. \/um\/trunk@\d+$/);
  expect(entries.at(-2).message).toBe("Import");
  const [{ value }] = (await run("bob", "propget svn:mergeinfo trunk")).result.properties;
  expect(value).toMatch(new RegExp(`^/${OWN}/plain:\\d+$`));

  const text = "Built from /vault/trunk/lib.f90\n";
  await repository.commit("bob", "Note", `/${OWN}/plain`, { "note.txt": text });
  expect((await run("bob", `cat /${OWN}/plain/note.txt`)).result.text).toBe(text);
});

test.each(["a xyzzy", "fix(xyzzy)", "a,xyzzy"])("a merge record withholds all of a branch named %s", async (name) => {
  const record = `Merged into /um/trunk: /vault/branches/dev/ann/${name}@3 cf. /um/trunk@2`;
  const revision = await repository.commit("mia", record, `/${OWN}/plain`, { "note.txt": name.replace(MARKER, "") });
  const [{ message }] = (await run("bob", `log /${OWN}/plain --change ${revision}`)).result.entries;
  expect(message).toBe("Merged into /um/trunk: (withheld)@3 cf. /um/trunk@2");
});

test.each(declarations)("$name shows nothing of a hidden project", async (declaration) => {
  const lines = commandLines(declaration, { places, revisions: Object.values(revisions), pendingIds });
  const jobs = await pLimit(4).map(lines, async (typed) => ({ typed, ...(await run("bob", typed)) }));
  expect(jobs.filter((job) => leaks(job) || job.error?.code === "internal")).toEqual([]);
});

test("nor does any command that falls back on the current branch", async () => {
  const bare = declarations.filter((each) => each.arguments.every(({ optional }) => optional));
  const found = [];
  for (const branch of [`/${OWN}/copied`, `/${OWN}/moved`]) {
    expect((await run("bob", `switch ${branch}`, branch)).status).toBe("done");
    for (const { name } of bare.filter(({ name }) => name !== "confirm")) {
      found.push({ name, ...(await run("bob", name, branch)) });
      if (found.at(-1).result?.confirm) await run("bob", "revert", branch);
    }
  }
  expect(found.filter(leaks)).toEqual([]);
});

test("nor does a queue that holds a hidden branch", async () => {
  await run("mia", "freeze -m Wait");
  await run("mia", `merge /${HIDDEN_CHILD} --into trunk`, "queued");
  await run("mia", "resolve a.f90 --accept mine-full", "queued");
  expect((await run("mia", "land", "queued")).text).toContain("in the queue");
  expect(leaks(await run("mia", "queue"))).toBe(true);
  const queue = await run("bob", "queue");
  expect(queue.status).toBe("done");
  expect(leaks(queue)).toBe(false);
});

test("nor does any route of the console", async () => {
  const routes = dataRoutes.routes.filter(({ method, path }) => method !== "ALL" && !path.startsWith("/sign-"));
  const pages = Object.values(pagePaths).map((path) => ({ method: "GET", path }));
  const ids = [...insiderJobs.map(({ id }) => id), ...pendingIds, "um", "vault"];
  const orders = [
    "info /um/trunk/a.f90",
    "queue",
    `blame /${OWN}/moved/a.f90`,
    `branch-info --show-all --verbose /${OWN}/copied`,
    `stale --days 0 --branch /${OWN}/moved --branch /${OWN}/copied`,
    ...pendingIds.map((id) => `status --id ${id} --verbose`),
  ].map((line) => ({
    line,
    project: "um",
  }));

  async function leakingRoutes(user: string) {
    const { call } = await signIn(bot, user);
    const found = new Set<string>();
    for (const { method, path } of [...routes.map((each) => ({ ...each, path: `/console${each.path}` })), ...pages]) {
      const paths = path.includes(":")
        ? ids.map((id) => path.replace(/:\w+/g, id))
        : [path, `${path}?search=${MARKER}`];
      const calls = method === "GET" ? paths.map((each) => call(each)) : orders.map((order) => call(path, order));
      for (const response of await Promise.all(calls)) {
        let text = await response.text();
        const started = method === "GET" ? undefined : JSON.parse(text).id;
        if (started) {
          await bot.api(`/api/jobs/${started}?wait=60`);
          text = await (await call(`/console/jobs/${started}`)).text();
        }
        if (leaks(text)) found.add(`${method} ${path}`);
      }
    }
    return [...found];
  }

  // The newest pending changes are the ones that the console lists.
  await run("mia", `move /um/trunk/b.f90 /${HIDDEN_BRANCH}/b.f90`, "newest");
  // One that involves the hidden project has had two versions, and has landed.
  ids.push((await run("mia", `copy /${HIDDEN_BRANCH}/${MARKER}.f90 /${OWN}/twin/`, "landed")).result.confirm);
  ids.push((await run("mia", "commit -m Reworded", "landed")).result.confirm);
  expect((await run("mia", "confirm", "landed")).text).toContain("Committed");
  expect(await leakingRoutes("mia")).toEqual(
    expect.arrayContaining([
      "GET /console/jobs",
      "GET /console/jobs/:id",
      "GET /console/pending",
      "GET /console/pending/:id",
      "GET /console/queues/:project",
      "POST /console/views",
    ]),
  );
  expect(await leakingRoutes("bob")).toEqual([]);

  await run("mia", `freeze /${OWN}/plain -m "Waiting for /${HIDDEN_BRANCH} to land"`);
  const board = await (await (await signIn(bot, "bob")).call("/console/queues/um")).json();
  expect(board.queues.find(({ path }) => path === `/${OWN}/plain`).freeze.person).toBe("mia");
  expect(leaks([board, await run("bob", `queue /${OWN}/plain`)])).toBe(false);
});
