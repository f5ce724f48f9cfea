import { afterEach, expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { lines } from "../support/repository.ts";
import { inCheckout } from "./by-hand.ts";
import { usePlainSite } from "./plain-site.ts";

// A question is one merge, put to the bot and to `svn` in a clean checkout. Between questions, people edit, branch and
// make merges of the same kinds with `svn`.
const QUESTIONS = Number(process.env.SVN_QUESTIONS ?? 20);
const FIRST_SEED = Number(process.env.SVN_SEED ?? 1);
const PER_HISTORY = 20;
const HISTORIES = Math.ceil(QUESTIONS / PER_HISTORY);
const FILES = ["a.c", "b.c", "lib/c.c", "lib/d.c"];
const KINDS = ["whole", "whole", "whole", "whole", "pick", "pick", "pick in a folder", "block", "reversal"] as const;

const site = usePlainSite(HISTORIES);
const counts: Record<string, number> = {};
function tally(what: string) {
  counts[what] = (counts[what] ?? 0) + 1;
}
afterEach(() => void (process.env.SVN_QUESTIONS && console.log(JSON.stringify(counts))));

async function listed(show: string, source: string, target: string) {
  const { svn, url } = site.repository;
  const output = await svn(["mergeinfo", `--show-revs=${show}`, url(source), url(target)]);
  return Array.from(output.matchAll(/\d+/g), Number).reverse();
}

/** One merge, as it is typed to `svn` and to the bot. */
function spell(kind: (typeof KINDS)[number], source: string, target: string, revisions: number[]) {
  const change = revisions.map((revision) => (kind === "reversal" ? -revision : revision)).join(",");
  const options = kind === "whole" ? [] : [`--change=${change}`, ...(kind === "block" ? ["--record-only"] : [])];
  const folder = kind === "pick in a folder" ? "/lib" : "";
  return {
    args: [...options, `^${source}${folder}`, `.${folder}`],
    command: ["merge", ...options, source + folder, "--into", target + folder].join(" "),
  };
}

test.for(Array.from({ length: HISTORIES }, (_, index) => FIRST_SEED + index))(
  "the bot commits the tree and the records that svn merge gives, with seed %i",
  { timeout: 900_000 },
  async (seed) => {
    const { repository } = site;
    const random = seededRandom(seed);
    const imported = Object.fromEntries(FILES.map((name) => [name, lines({}, 40)]));
    const { name, trunk, say, ok } = await site.project({ "lib/": "", ...imported });
    const parents = new Map<string, string>();
    /** What each branch holds, for the next edit to start from. */
    const held: Record<string, Record<string, string>> = { [trunk]: imported };
    /** The commits that changed more than `svn:mergeinfo`. */
    const real = new Set<number>();
    const story: string[] = [];
    const anyBranch = () => random.pick([trunk, ...parents.keys()]);

    async function branch() {
      const from = random.chance(0.7) ? trunk : anyBranch();
      const leaf = `${random.pick(["", "feature/", "users/bob/"])}b${parents.size}`;
      const path = `/${name}/branches/${leaf}`;
      await (random.chance(0.5) ? ok("alice", `branch-create ${leaf} ${from}`) : site.copy("bob", from, path));
      parents.set(path, from);
      held[path] = { ...held[from] };
      story.push(`${path} from ${from}`);
    }

    async function edit() {
      const path = anyBranch();
      const [files, token, dice] = [held[path], `edit ${story.length}`, random.below(20)];
      const file = dice < 2 ? `lib/new${story.length}.c` : random.pick(Object.keys(files));
      if (dice === 2 && Object.keys(files).length > 3) delete files[file];
      else if (dice !== 3)
        files[file] = (files[file] ?? lines({}, 40))
          .split("\n")
          .with(4 * random.below(10), token)
          .join("\n");
      const revision = await (dice === 3
        ? repository.mucc("bob", token, "propset", "note", token, `${path}/${file}`.slice(1))
        : repository.commit("bob", token, path, { [file]: files[file] ?? null }));
      real.add(revision);
      story.push(`r${revision} ${path}/${file}`);
    }

    async function anyMerge() {
      const child = random.pick([...parents.keys()]);
      const other = random.chance(0.85) ? (parents.get(child) ?? trunk) : anyBranch();
      if (other === child) return anyMerge();
      const [source, target] = random.chance(0.6) ? [other, child] : [child, other];
      const kind = random.pick(KINDS);
      const all = await listed(kind === "reversal" ? "merged" : "eligible", source, target);
      const choices = all.filter((each) => real.has(each));
      if (choices.length === 0 && (kind !== "whole" || random.chance(0.7))) return anyMerge();
      const picks = kind === "whole" ? [] : Array.from({ length: 1 + random.below(2) }, () => random.pick(choices));
      const ordered = [...new Set(picks)].sort((a, b) => (kind === "reversal" ? b - a : a - b));
      const whole = parents.get(target) === source ? "sync" : other === parents.get(child) ? "reintegration" : "across";
      return {
        kind: kind === "whole" ? whole : kind,
        isWhole: kind === "whole",
        target,
        choices,
        ...spell(kind, source, target, ordered),
      };
    }

    async function mergeByHand() {
      const { kind, target, args } = await anyMerge();
      await inCheckout(repository, target, async (copy) => {
        const merged = await copy.merge(args);
        if (!merged?.isModified) return;
        const revision = await copy.commit();
        if (merged.isReal) real.add(revision);
        held[target] = copy.files();
        story.push(`r${revision} svn merge ${args.join(" ")} in ${target}`);
        tally(`a person's ${kind}`);
      });
    }

    async function ask() {
      const { kind, isWhole, target, choices, args, command } = await anyMerge();
      const told = [...story, command].join("\n");
      const [theirs, tree] = await inCheckout(
        repository,
        target,
        async (copy) => [await copy.merge(args), await copy.tree()] as const,
      );
      let job = await say("mia", command);
      tally("questions");
      tally(`the bot's ${kind}`);
      const rounds = [];
      while (job.result?.conflicts.length > 0) {
        if (isWhole && rounds.length === 0) expect(job.result.available, told).toEqual(choices);
        const paths = [...new Set<string>(job.result.conflicts.map(({ path }) => path))].sort();
        rounds.push(paths);
        job = await say("mia", `resolve --accept mine-full ${paths.join(" ")}`);
      }
      if (!theirs) {
        expect(job.status, told).toBe("failed");
        return tally("both refused");
      }
      expect(job.status, `${told}\n${job.text}`).toBe("done");
      expect(rounds, told).toEqual(theirs.rounds);
      if (isWhole && rounds.length === 0) expect(job.result.available, told).toEqual(choices);
      if (job.result.confirm === null) {
        // With no revision available, the bot does not offer to commit `svn:mergeinfo` alone.
        expect(choices.length === 0 ? theirs.isReal : theirs.isModified, told).toBe(false);
        return tally("nothing to merge");
      }

      const { revision } = (await ok("mia", "confirm")).result;
      expect(await inCheckout(repository, target, (copy) => copy.tree()), told).toEqual(tree);
      if (theirs.isReal) real.add(revision);
      held[target] = tree.files;
      story.push(`r${revision} ${command}`);
      tally(["committed clean", "committed with conflicts"][rounds.length] ?? "committed in several rounds");
    }

    await branch();
    for (let asked = 0; asked < PER_HISTORY; asked++) {
      if (parents.size < 4 && random.chance(0.25)) await branch();
      for (let turn = 0; turn < 3; turn++) await edit();
      while (random.chance(0.45)) await mergeByHand();
      await ask();
    }
  },
);
