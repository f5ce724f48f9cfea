import { expect, test } from "vitest";
import { useSite } from "../support/site.ts";
import { type Line, playHistory } from "./random-history.ts";

/** A case is one live branch, judged by one `stale --prune` at the end of a random history. */
const CASES = Number(process.env.PRUNE_CASES ?? 50);
const FIRST_SEED = Number(process.env.PRUNE_SEED ?? 104);

/** A long round tells how it stands as it goes. Some reporters hold back `console.log` until a test ends. */
function report(text: string) {
  if (process.env.PRUNE_CASES) process.stdout.write(`${text}\n`);
}

const site = useSite(undefined, Math.ceil(CASES / 10));

test("a pruned branch's tokens all live on or were edited over, and safe branches do get pruned", {
  timeout: CASES * 10_000,
}, async () => {
  const counts = {
    histories: 0,
    cases: 0,
    empty: 0,
    landed: 0,
    improved: 0,
    improvedByRival: 0,
    keptUnsafe: 0,
    keptParent: 0,
    keptRenamed: 0,
    keptInDoubt: 0,
  };
  for (let seed = FIRST_SEED; counts.cases < CASES; seed++) {
    const name = `p${++counts.histories}`;
    const doubtsBefore = counts.keptInDoubt;
    await site.repository.mucc("alice", "New project", "mkdir", name);
    const { lines, writtenOver, story } = await playHistory(
      seed,
      site.repository.url(`/${name}`),
      site.sandbox.folder("copy"),
    );
    const job = await site.bot.run("mia", "stale --days 0 --prune", { ticket: name, project: name });
    expect(job.status, job.text).toBe("done");
    const pruned = new Set(job.result.changes.map(({ path }) => path.slice(name.length + 2)));
    const survivors = lines.filter(({ path }) => !pruned.has(path));

    const livesOn = (token: string, holder: Line, seen: string[] = []): boolean =>
      holder.tokens.has(token) ||
      writtenOver.some(
        ([old, by]) =>
          old === token && holder.firstHad.has(token) && !seen.includes(by) && livesOn(by, holder, [...seen, token]),
      );
    /** What a holder lacks of a branch. A token that the holder had first was its own to remove. */
    const lacking = (branch: Line, holder: Line) => [
      ...[...branch.tokens].filter((token) => {
        const hadFirst = (holder.firstHad.get(token) ?? Infinity) <= (branch.firstHad.get(token) ?? 0);
        return !livesOn(token, holder) && (branch.wrote.has(token) || !hadFirst);
      }),
      ...[...branch.removed.difference(branch.tokens).intersection(holder.tokens)].map((token) => `-${token}`),
    ];

    for (const branch of lines.filter(({ path }) => path !== "trunk")) {
      counts.cases++;
      const homes = survivors.filter((each) => each.path === "trunk" || descends(branch, each));
      const holder = homes.find((each) => lacking(branch, each).length === 0);
      if (!pruned.has(branch.path)) {
        const why = !holder
          ? "keptUnsafe"
          : lines.some(({ parent }) => parent === branch)
            ? "keptParent"
            : branch.named.intersection(branch.names).isSubsetOf(holder.names)
              ? "keptInDoubt"
              : "keptRenamed";
        counts[why]++;
        const reason = new RegExp(`${branch.path.replace("branches/", "")} +\\|? *(The|It has|No related).*`);
        expect(job.text).toMatch(reason);
        if (why === "keptInDoubt") report(`Seed ${seed} kept in doubt: ${reason.exec(job.text)?.[0]}`);
        continue;
      }
      const lost = homes.map((each) => `${each.path} lacks ${lacking(branch, each)}`);
      const wrong = `Seed ${seed} pruned ${branch.path}, but ${lost.join("; ")}\n${story}`;
      if (!holder) report(`WRONG: ${wrong}`);
      expect.soft(holder, wrong).toBeDefined();
      const own = branch.wrote.intersection(branch.tokens);
      const editedOver = new Set(writtenOver.flatMap(([old, , how]) => (how ? [] : [old])));
      if (holder && !own.difference(holder.tokens).isSubsetOf(editedOver)) counts.improvedByRival++;
      counts[
        own.size + branch.removed.size === 0 ? "empty" : own.isSubsetOf(holder?.tokens ?? own) ? "landed" : "improved"
      ]++;
    }
    if (counts.keptInDoubt > doubtsBefore && process.env.PRUNE_STORIES) report(story);
    report(JSON.stringify({ seed, ...counts }));
  }
  for (const kind of ["empty", "landed", "improved", "keptUnsafe"] as const)
    expect(counts[kind], kind).toBeGreaterThan(0);
  expect(counts.keptInDoubt + counts.keptRenamed).toBeLessThan((counts.empty + counts.landed + counts.improved) / 5);
});

function descends({ parent }: Line, ancestor: Line): boolean {
  return parent !== undefined && (parent === ancestor || descends(parent, ancestor));
}
