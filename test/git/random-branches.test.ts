import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { startApache } from "../support/apache.ts";
import { startBot } from "../support/bot.ts";
import { createRepository, lines } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { convert, createBare } from "./conversion.ts";

const FIRST_SEED = Number(process.env.GIT_SEED ?? 1);
const seeds = Array.from({ length: Number(process.env.GIT_SEEDS ?? 2) }, (_, index) => FIRST_SEED + index);
const NAMES = ["a", "a.f90", "a-b", "a0", "two words", "café", "日本", 'say "hi"', "back\\slash", "100%", "at@2", "-x"];

const sandbox = createSandbox();
afterAll(sandbox.close);
const repository = await createRepository(sandbox);
const remotes = new Map(await Promise.all(seeds.map(async (seed) => [seed, await createBare(sandbox)] as const)));
const servers = [await startApache(sandbox, repository), repository.svnUrl];
const projects = seeds.map((seed) => [
  `p${seed}`,
  {
    url: `${servers[seed % 2]}/p${seed}`,
    style: seed % 3 === 1 ? "svn" : "fcm",
    git: { url: remotes.get(seed).directory },
  },
]);
const bot = await startBot(sandbox, { projects: Object.fromEntries(projects) });

/** Commits random work, in which the only rule is that `svnmucc` accepts it. */
function editor(seed: number, trunk: string) {
  const random = seededRandom(seed);
  const scratch = sandbox.folder("texts");
  const url = (path: string) => repository.url(path).replaceAll("@", "%40");
  let serial = 0;
  function file(contents: string | Buffer) {
    writeFileSync(join(scratch, `${++serial}`), contents);
    return join(scratch, `${serial}`);
  }
  const contents = () =>
    random.pick([
      () => lines({ [1 + random.below(20)]: `edit ${serial}` }),
      () => `$Id$\r\nno last line end ${serial}`,
      () => "",
      () => Buffer.from(Array.from({ length: 300 }, () => random.below(256))),
      // Several windows of a delta, with runs that repeat.
      () => lines({ [1 + random.below(30_000)]: "x".repeat(500 + serial) }, 30_000),
    ])();
  async function listing(root: string, revision: number) {
    const all = (await repository.list(`${root}@${revision}`)).map((name) => `${root}/${name}`);
    const folders = all.filter((path) => path.endsWith("/")).map((path) => path.slice(0, -1));
    return { folders, files: all.filter((path) => !path.endsWith("/")) };
  }

  return async (root: string, since: number) => {
    const head = await repository.head();
    const { files, folders } = await listing(root, head);
    const past = since + random.below(head - since + 1);
    const earlier = await listing(random.pick([root, trunk]), past);
    const fresh = (inside = random.pick([root, ...folders])) => url(`${inside}/${random.pick(NAMES)}${++serial}`);
    const [plain, any] = [files.filter((path) => !/link\d+$/.test(path)), [...files, ...folders]];
    const [target, victim, link] = [url(random.pick(plain) ?? `${root}/new`), url(random.pick(any) ?? ""), fresh()];
    const [old, oldFolder] = [[...earlier.files, ...earlier.folders], earlier.folders].map((all) =>
      url(random.pick(all) ?? trunk),
    );
    const kinds = [
      () => ["put", file(contents()), target],
      () => ["put", file(contents()), target, "put", file(contents()), fresh()],
      () => ["mkdir", link, "mkdir", `${link}/empty`, "put", file(contents()), `${link}/inner`],
      () => ["mkdir", link],
      () => ["rm", victim],
      () => ["mv", victim, fresh(root)],
      () => ["cp", past, old, link],
      () => ["cp", past, oldFolder, link, "put", file(contents()), `${link}/added${serial}`],
      () => ["rm", victim, "cp", past, oldFolder, victim],
      () => ["rm", victim, "put", file(contents()), victim],
      () => ["propset", "svn:executable", "*", target],
      () => ["propdel", "svn:executable", target, "put", file(contents()), target],
      () => ["propset", "svn:keywords", "Id", target, "propset", "svn:ignore", "*.o", url(root)],
      () => ["put", file(`link ../${serial}`), `${link}link1`, "propset", "svn:special", "*", `${link}link1`],
    ];
    const commit = (actions: (string | number)[]) => repository.mucc(random.pick(["alice", "bob"]), "Work", ...actions);
    await commit(random.pick(kinds)()).catch(() => commit(["put", file(contents()), fresh()]));
  };
}

/** Merges as a person would, and leaves whatever conflicts as the branch has it. */
async function sync(source: string, target: string) {
  const copy = await repository.checkout(target);
  await repository.svn(["merge", "--accept=postpone", `^${source}`], copy);
  await repository.svn(["resolve", "--recursive", "--accept=working", "."], copy);
  await repository.svn(["commit", "--username=alice", "-m", "Sync"], copy);
  return repository.head();
}

test.each(seeds)("each pushed tree is the one that git svn gives, with seed %i", { timeout: 600_000 }, async (seed) => {
  const project = `p${seed}`;
  const [trunk, parent, child] = ["trunk", "branches/dev/alice/parent", "branches/dev/alice/child"].map(
    (each) => `/${project}/${each}`,
  );
  const edit = editor(seed, trunk);
  const work = async (root: string, since: number, times: number) => {
    for (let done = 0; done < times; done++) await edit(root, since);
  };
  const copy = async (from: string, to: string) => {
    await repository.svn([
      "copy",
      "--parents",
      "--username=alice",
      "-m",
      "Branch",
      repository.url(from),
      repository.url(to),
    ]);
    return repository.head();
  };
  const imported = await repository.createProject(`/${project}`, { "a.f90": lines(), "a/": "", "a/b": lines() });
  await work(trunk, imported, 4);
  const created = await copy(trunk, parent);
  await work(parent, created, 3);
  await work(trunk, imported, 2);
  const merged = await repository.commit("bob", "New", trunk, { "synced/": "", "synced/file": lines() });
  const synced = await sync(trunk, parent);
  await work(parent, created, 2);
  const forked = await copy(parent, child);
  await work(child, forked, 5);

  const remote = remotes.get(seed);
  const conversion = await convert(sandbox, repository, project, `--branches=${project}/branches/dev/alice`);
  await conversion.publish(remote);
  const ref = "alice/child";
  const say = (text: string) => bot.run("alice", text, { project, ticket: project });
  for (const more of [0, 5]) {
    await work(child, forked, more);
    expect((await say(`to-git ${child} --name ${ref}`)).text).toContain("Preview");
    expect((await say("confirm")).text).toContain("Pushed");
  }

  await conversion.publish(remote);
  const expected = await conversion.revisions();
  const log = await repository.svn(["log", "--quiet", `--revision=${created}:HEAD`, repository.url(child)]);
  const revisions = Array.from(log.matchAll(/^r(\d+)/gm), ([, revision]) => Number(revision));
  const commits = await remote.commits(ref);
  expect(commits.flatMap(({ revision, parents }) => parents.slice(1).map((commit) => [revision, commit]))).toEqual([
    [synced, expected.get(merged).commit],
  ]);
  expect(commits.map(({ revision, tree }) => ({ revision, tree }))).toEqual(
    revisions.map((revision) => ({ revision, tree: expected.get(revision)?.tree })),
  );
});
