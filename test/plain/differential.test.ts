import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { afterAll, expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { lines } from "../support/repository.ts";
import { usePlainSite } from "./plain-site.ts";

// A question is one `merge`, put to the bot and to `svn` in a clean checkout. Between questions, people edit, branch,
// sync, reintegrate, pick, block and reverse with `svn`.
const QUESTIONS = Number(process.env.SVN_QUESTIONS ?? 20);
const FIRST_SEED = Number(process.env.SVN_SEED ?? 1);
const PER_HISTORY = 20;
const HISTORIES = Math.ceil(QUESTIONS / PER_HISTORY);
const FILES = ["a.c", "b.c", "lib/c.c", "lib/d.c"];

const site = usePlainSite(HISTORIES);
const counts: Record<string, number> = {};
const tally = (what: string) => (counts[what] = (counts[what] ?? 0) + 1);
afterAll(() => void (process.env.SVN_QUESTIONS && console.log(counts)));

const svn = (copy: string, ...args: string[]) => site.repository.svn(args, copy);

async function inCheckout<Result>(path: string, work: (copy: string) => Promise<Result>) {
  const copy = await site.repository.checkout(path);
  return work(copy).finally(() => rmSync(copy, { recursive: true }));
}

/** Every file's text, and every path's properties, `svn:mergeinfo` among them. */
async function treeOf(copy: string) {
  const entries = readdirSync(copy, { recursive: true, withFileTypes: true }).flatMap((entry) => {
    const file = join(entry.parentPath, entry.name);
    return file.includes("/.svn") ? [] : [[relative(copy, file), entry.isFile() && readFileSync(file, "utf8")]];
  });
  const properties = (await svn(copy, "proplist", "-Rv", ".")).split(/\n(?=Properties on )/).sort();
  return { files: Object.fromEntries(entries), properties };
}

async function conflictsIn(copy: string) {
  const rows = (await svn(copy, "status")).matchAll(/^(?:C......|.C.....|......C) (.*)$/gm);
  return Array.from(rows, ([row, path]) => {
    const isTree = row[6] === "C";
    const rejects = [`${path}.prej`, `${path}/dir_conflicts.prej`].map((name) => join(copy, name)).filter(existsSync);
    // The bot settles these without asking.
    const isMergeinfo = !isTree && row[0] !== "C" && !rejects.some((file) => readFileSync(file).includes("'note'"));
    return { path, accept: isTree || isMergeinfo ? "working" : "mine-full", isMergeinfo };
  });
}

/** As a person would: merge, keep my side of each conflict, and merge again if it had stopped. */
async function mergeKeepingMine(copy: string, args: string[]) {
  const rounds: string[][] = [];
  for (;;) {
    const failure = await svn(copy, "merge", "--accept=postpone", ...args).then(() => "", String);
    if (failure !== "" && !failure.includes("E155015")) return { rounds, refused: true };
    const conflicts = await conflictsIn(copy);
    for (const { path, accept } of conflicts) await svn(copy, "resolve", "--depth=empty", `--accept=${accept}`, path);
    const shown = conflicts.flatMap(({ path, isMergeinfo }) => (isMergeinfo ? [] : path));
    if (shown.length > 0) rounds.push(shown.sort());
    if (failure === "") return { rounds, refused: false };
  }
}

async function listed(show: string, source: string, target: string) {
  const { svn, url } = site.repository;
  const output = await svn(["mergeinfo", `--show-revs=${show}`, url(source), url(target)]);
  return Array.from(output.matchAll(/\d+/g), Number).reverse();
}

test.for(Array.from({ length: HISTORIES }, (_, index) => FIRST_SEED + index))(
  "the bot commits the tree and the records that svn merge gives, with seed %i",
  { timeout: 900_000 },
  async (seed) => {
    const { repository } = site;
    const random = seededRandom(seed);
    const files = Object.fromEntries(FILES.map((name) => [name, lines({}, 40)]));
    const { name, trunk, say, ok } = await site.project({ "lib/": "", ...files });
    const parents = new Map<string, string>();
    /** The commits that changed more than `svn:mergeinfo`. */
    const real = new Set<number>();
    const story: string[] = [];
    const anyBranch = () => random.pick([trunk, ...parents.keys()]);

    function anyPair() {
      const child = random.pick([...parents.keys()]);
      const other = random.chance(0.85) ? (parents.get(child) ?? trunk) : anyBranch();
      if (other === child) return anyPair();
      return random.chance(0.6) ? [other, child] : [child, other];
    }

    async function branch() {
      const from = random.chance(0.7) ? trunk : anyBranch();
      const leaf = `${random.pick(["", "feature/", "users/bob/"])}b${parents.size}`;
      const path = `/${name}/branches/${leaf}`;
      await (random.chance(0.5) ? ok("alice", `branch-create ${leaf} ${from}`) : site.copy("bob", from, path));
      parents.set(path, from);
      story.push(`${path} from ${from}`);
    }

    async function edit() {
      const path = anyBranch();
      const present = (await repository.list(path)).filter((each) => !each.endsWith("/"));
      const [file, token] = [random.pick(present), `edit ${story.length}`];
      const text = (await repository.cat(`${path}/${file}`)).split("\n");
      const change = (files: Record<string, string | null>) => repository.commit("bob", token, path, files);
      const dice = random.below(20);
      let revision: number;
      if (dice < 2) revision = await change({ [`lib/new${story.length}.c`]: lines({ 1: token }, 40) });
      else if (dice < 3 && present.length > 3) revision = await change({ [file]: null });
      else if (dice < 4)
        revision = await repository.mucc("bob", token, "propset", "note", token, `${path}/${file}`.slice(1));
      else revision = await change({ [file]: text.with(4 * random.below(10), token).join("\n") });
      real.add(revision);
      story.push(`r${revision} ${path}/${file}`);
    }

    const changesMore = async (copy: string) =>
      /^[ADRM]/m.test(await svn(copy, "status")) || /^\w+: note$/m.test(await svn(copy, "diff"));

    async function mergeByHand() {
      const [source, target] = anyPair();
      const kind = random.pick(["merge", "merge", "pick", "pick", "pick in a folder", "block", "reversal"]);
      const choices = await listed(kind === "reversal" ? "merged" : "eligible", source, target);
      const revision = choices.some((each) => real.has(each)) && random.pick(choices.filter((each) => real.has(each)));
      if (!revision) return;
      const args = {
        merge: [`^${source}`],
        pick: [`-c${revision}`, `^${source}`],
        "pick in a folder": [`-c${revision}`, `^${source}/lib`, "lib"],
        block: ["--record-only", `-c${revision}`, `^${source}`],
        reversal: [`-c-${revision}`, `^${source}`],
      }[kind];
      await inCheckout(target, async (copy) => {
        if ((await mergeKeepingMine(copy, args ?? [])).refused) return;
        const isReal = await changesMore(copy);
        if ((await svn(copy, "commit", "--username=bob", "-m", kind)) === "") return;
        if (isReal) real.add(await repository.head());
        story.push(`r${await repository.head()} ${args?.join(" ")} in ${target}`);
        tally(`a person's ${kind}`);
      });
    }

    async function ask() {
      const [source, target] = anyPair();
      const told = `${story.join("\n")}\nmerge ${source} --into ${target}`;
      const eligible = (await listed("eligible", source, target)).filter((each) => real.has(each));
      const theirs = await inCheckout(target, async (copy) => ({
        ...(await mergeKeepingMine(copy, [`^${source}`])),
        isReal: await changesMore(copy),
        tree: await treeOf(copy),
      }));
      let job = await say("mia", `merge ${source} --into ${target}`);
      tally("questions");
      if (theirs.refused) {
        expect(job.error?.code, told).toBe("svn");
        return tally("both refused");
      }
      expect(job.result?.available, `${told}\n${job.text}`).toEqual(eligible);
      if (job.result.confirm === null) {
        expect(theirs.isReal, told).toBe(false);
        return tally("nothing to merge");
      }

      const rounds = [];
      while (job.result.conflicts.length > 0) {
        const paths = [...new Set<string>(job.result.conflicts.map(({ path }) => path))].sort();
        rounds.push(paths);
        job = await ok("mia", `resolve --accept mine-full ${paths.join(" ")}`);
      }
      expect(rounds, told).toEqual(theirs.rounds);
      const { revision } = (await ok("mia", "confirm")).result;
      expect(await inCheckout(target, treeOf), told).toEqual(theirs.tree);
      if (theirs.isReal) real.add(revision);
      story.push(`r${revision} the bot merged ${source} into ${target}`);
      return tally(["committed clean", "committed with conflicts"][rounds.length] ?? "committed in several steps");
    }

    await branch();
    for (let asked = 0; asked < PER_HISTORY; asked++) {
      if (parents.size < 4 && random.chance(0.25)) await branch();
      for (let turn = 0; turn < 3; turn++) await edit();
      while (random.chance(0.6)) await mergeByHand();
      await ask();
    }
  },
);
