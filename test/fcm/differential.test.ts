import { expect, test } from "vitest";
import { seededRandom } from "../../bench/random.ts";
import { readBranchInfo, readConflicts, readMerge, readSummary } from "../../bench/read-fcm.ts";
import { lines } from "../support/repository.ts";
import { useSite } from "../support/site.ts";

// The real fcm makes a random history, and at every step the bot must give the answer that fcm gives.
const FIRST_SEED = Number(process.env.FCM_SEED ?? 1);
const HISTORIES = Number(process.env.FCM_HISTORIES ?? 1);
const QUESTIONS_EACH = Number(process.env.FCM_QUESTIONS ?? 40);

const FILES = ["a.f90", "b.f90", "c.f90"];
const site = useSite(undefined, HISTORIES);

test.for(Array.from({ length: HISTORIES }, (_, index) => FIRST_SEED + index))(
  `agrees with fcm on ${QUESTIONS_EACH} questions about history %i`,
  { timeout: QUESTIONS_EACH * 15_000 },
  async (seed) => {
    const { repository } = site;
    const { fileUrl, fcm, svn } = repository;
    const random = seededRandom(seed);
    const project = await site.project(Object.fromEntries(FILES.map((name) => [name, lines()])));
    const { trunk } = project;
    const copy = await repository.checkout(trunk);
    const parents = new Map<string, string>();
    const everything = () => [trunk, ...parents.keys()];
    const story: string[] = [];
    const told = () => `after:\n${story.join("\n")}`;
    let asked = 0;

    async function create() {
      const source = parents.size > 0 && random.chance(0.35) ? random.pick([...parents.keys()]) : trunk;
      const earlier = source === trunk && random.chance(0.25);
      const peg = earlier
        ? `@${project.imported + random.below((await repository.head()) - project.imported + 1)}`
        : "";
      // Few names and no prefix, so that names are used again.
      const words = [
        "bc",
        "--non-interactive",
        "--rev-flag=none",
        "--bob",
        `b${random.below(5)}`,
        fileUrl + source + peg,
      ];
      const path = /Created: (\S+)/.exec((await fcm(words)).stdout)?.[1]?.replace(fileUrl, "");
      if (path) parents.set(path, source);
      if (path) story.push(`r${await repository.head()} created ${path} from ${source}${peg}`);
    }

    async function edit() {
      const branch = random.pick(everything());
      const name = random.chance(0.15) ? `new${random.below(2)}.f90` : random.pick(FILES);
      const present = (await repository.list(branch)).includes(name);
      const text = present ? (await repository.cat(`${branch}/${name}`)).split("\n") : lines().split("\n");
      text[random.below(5) * 4] = `edit ${story.length}`;
      const contents = present && random.chance(0.07) ? null : text.join("\n");
      story.push(`r${await project.edit(branch, { [name]: contents })} edited ${branch}/${name}`);
    }

    async function remove() {
      const branch = random.pick([...parents.keys()]);
      expect((await fcm(["bdel", "--non-interactive", fileUrl + branch])).all).toContain("Committed revision");
      parents.delete(branch);
      story.push(`r${await repository.head()} deleted ${branch}`);
    }

    async function askInfo() {
      const branch = random.pick([...parents.keys()]);
      const [theirs, ours] = await Promise.all([
        fcm(["binfo", fileUrl + branch]),
        project.ok("rita", `binfo ${branch}`),
      ]);
      expect(ours.result, `binfo ${branch} ${told()}`).toEqual(readBranchInfo(theirs.stdout, fileUrl));
      asked++;
    }

    async function askDiff() {
      const branch = random.pick([...parents.keys()]);
      const [wiki, summary, ours] = await Promise.all([
        fcm(["bdi", "--wiki", fileUrl + branch]),
        fcm(["bdi", "--summarize", fileUrl + branch]),
        project.ok("rita", `bdi --wiki ${branch}`),
      ]);
      // fcm cannot compare a branch whose parent is gone.
      if (wiki.failed && !everything().includes(parents.get(branch) ?? "")) return;
      expect(ours.result.wiki, `bdi ${branch} ${told()}`).toBe(wiki.all.trim());
      const baseUrl = fileUrl + ours.result.base.replace(/@\d+$/, "");
      expect(ours.result.changes, `bdi ${branch} ${told()}`).toEqual(readSummary(summary.stdout, baseUrl));
      asked++;
    }

    async function merge() {
      const child = random.pick([...parents.keys()]);
      const other = random.chance(0.65) ? (parents.get(child) ?? trunk) : random.pick(everything());
      const [source, target] = random.chance(0.5) ? [child, other] : [other, child];
      if (source === target || !everything().includes(other)) return;
      const question = `merge ${source} --into ${target} --dry-run`;
      let ours = await project.say("rita", question);
      const chosen =
        ours.result?.available.length > 1 && random.chance(0.25) ? random.pick(ours.result.available) : undefined;
      if (chosen) ours = await project.say("rita", `${question} -r ${chosen}`);

      await svn(["switch", "--ignore-ancestry", fileUrl + target], copy);
      const manner = [...(chosen ? [] : ["--non-interactive"]), ...(random.chance(0.2) ? ["--auto-log"] : [])];
      const { all } = await fcm(["merge", ...manner, fileUrl + source], { cwd: copy, input: `${chosen}\ny\n` });
      const context = `${question} -r ${chosen}\n${all}\n${ours.text}\n${told()}`;
      asked++;
      if (all.includes("not directly related")) return expect(ours.error?.code, context).toBe("unrelated");
      const theirs = readMerge(all);
      expect(ours.result?.available, context).toEqual(theirs.available);
      if (theirs.available.length === 0) return;
      // fcm has no conflicts to compare when svn gives up halfway.
      if (all.includes("E155015")) return expect(ours.result, context).toMatchObject(theirs);
      const conflicts = readConflicts(await svn(["status"], copy));
      expect(ours.result, context).toMatchObject({ ...theirs, conflicts });

      if (random.chance(0.85)) {
        for (const { path, kind } of conflicts) {
          await svn(
            ["resolve", `--accept=${kind === "tree" ? "working" : random.pick(["mf", "tf"])}`, `${path}`],
            copy,
          );
        }
        await svn(["resolve", "--recursive", "--accept=working", "."], copy);
        await fcm(["commit"], { cwd: copy, input: "y\n" });
        story.push(`r${await repository.head()} merged ${theirs.source} cf. ${theirs.base} into ${target} ${manner}`);
      }
      await svn(["revert", "--recursive", "--remove-added", "."], copy);
      await svn(["cleanup", "--remove-unversioned", "--remove-ignored"], copy);
    }

    const steps = [
      create,
      create,
      remove,
      askInfo,
      askInfo,
      askInfo,
      askDiff,
      ...Array(6).fill(merge),
      ...Array(7).fill(edit),
    ];
    while (asked < QUESTIONS_EACH) await (parents.size < 2 ? create : random.pick(steps))();
    expect(story.join("\n")).toContain(" merged ");
  },
);
