import { cpSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import * as fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import type { Commit } from "../../runner/patches/draft-tree.ts";
import { planPatch } from "../../runner/patches/plan-patch.ts";
import { commitOperations } from "../../runner/svn/commit.ts";
import { refuseAmbiguous } from "../../src/patches/patch.ts";
import { readPatch } from "../../src/patches/read-patch.ts";
import { expectAsPreviewed } from "../support/previews.ts";
import { createRepository } from "../support/repository.ts";
import { createSandbox } from "../support/sandbox.ts";
import { botsViewOf } from "./bots-view.ts";
import { PRODUCERS, SAVES } from "./producers.ts";
import { type Author, EDITS, FILES, PROPERTIES } from "./random-edits.ts";

// A long round prints each case: PATCH_CASES=2000 PATCH_SEED=7 npm test -- test/patches/round-trip.test.ts
const CASES = Number(process.env.PATCH_CASES ?? 100);
const SEED = Number(process.env.PATCH_SEED ?? 1);

const sandbox = createSandbox();
afterAll(sandbox.close);
const repository = await createRepository(sandbox);
const trunk = "/p/trunk";

const botsView = botsViewOf(repository.fileUrl, sandbox);
const { svn, root } = botsView;

async function randomSource(seed: number) {
  const numbers = [...(await fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 200 }))];
  return <T>(choices: readonly T[]) => choices[(numbers.pop() ?? 0) % choices.length];
}

/** Edits a checkout at random, has each producer describe that, and commits it with `svn` as the right answer. */
async function authorsWork(seed: number) {
  const [branch, parent] = [`/p/author${seed}`, sandbox.folder("author")];
  const cwd = join(parent, "after");
  await repository.svn(["copy", "-m", "Branch", repository.url(trunk), repository.url(branch)]);
  await repository.svn(["checkout", repository.url(branch), cwd]);
  cpSync(cwd, join(parent, "before"), {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !path.endsWith(".svn"),
  });
  const env = { LC_ALL: "C.UTF-8", HOME: parent, GIT_DIR: join(parent, "git"), GIT_WORK_TREE: cwd };
  const sh = (command: string) =>
    execa("bash", ["-o", "pipefail", "-c", command], {
      cwd,
      env,
      encoding: "latin1",
      stripFinalNewline: false,
      reject: false,
    });
  const gitCommit =
    "git add -A . ':!.svn' && git -c user.name=A -c user.email=a@example.org commit --allow-empty -m Step";
  expect((await sh(`git init && ${gitCommit} && git tag base`)).exitCode).toBe(0);

  const pick = await randomSource(seed);
  let tokens = 0;
  const author: Author = {
    cwd,
    pick,
    needs: new Set(),
    token: () => `token${++tokens}`,
    svn: (...args) => repository.svn(args, cwd),
  };
  const touched = new Set<string>();
  for (let left = pick([1, 2, 3, 4]); left > 0; left--) {
    const [paths, make] = pick(EDITS);
    const path = pick(paths);
    if (touched.has(path)) continue;
    touched.add(path);
    await make(author, path);
    await sh(gitCommit);
  }

  const patches = [];
  for (const [producer, { command, blindTo }] of Object.entries(PRODUCERS)) {
    if (blindTo.some((need) => author.needs.has(need))) continue;
    const { stdout, failed } = await sh(command);
    // Nothing but git's id of a file shows the line ends that saving as CRLF has lost.
    const keepsLineEnds = author.needs.has("new line ends") && !producer.startsWith("git");
    const save = pick(["as it is", ...Object.keys(SAVES).filter((name) => !keepsLineEnds || !name.includes("CRLF"))]);
    if (!failed && stdout !== "") patches.push({ producer, save, patch: Buffer.from(SAVES[save](stdout), "latin1") });
  }
  await repository.svn(["commit", "-m", "The author's own commit"], cwd);
  return { branch, patches };
}

async function preview(patch: Buffer, revision: number) {
  const read = readPatch(patch);
  refuseAmbiguous(read.steps.flat());
  return planPatch(botsView, read, { target: { path: trunk, revision }, skipped: [] });
}

/** Makes the commit on a copy of the trunk. Checks its preview, and gives what `svn` finds wrong with its tree. */
async function faultsOf({ operations, changes }: Commit, branch: string, authors: string) {
  const copied = await repository.mucc("alice", "Branch", "cp", "HEAD", repository.url(trunk), repository.url(branch));
  const moved = operations.map((each) => ({ ...each, path: each.path.replace(trunk, branch) }));
  const label = { message: "Patch", person: "alice", job: branch };
  const revision = moved.length > 0 && (await commitOperations(svn, root, copied, moved, label));
  const differences = await repository.svn(["diff", "--summarize", repository.url(authors), repository.url(branch)]);
  if (revision) await expectAsPreviewed(root, revision, { changes, target: branch });
  return differences;
}

test("each producer's patch gives its author's tree, or a refusal", {
  timeout: 180_000 + CASES * 5000,
}, async () => {
  await repository.createProject("/p", FILES);
  const properties = PROPERTIES.flatMap(([name, value, path]) => [
    "propset",
    name,
    value,
    repository.url(`${trunk}/${path}`),
  ]);
  const revision = await repository.mucc("alice", "Properties", ...properties);
  const outcomes: string[] = [];
  const wrong: string[] = [];

  for (let seed = SEED * 100_000; outcomes.length < CASES; seed++) {
    const { branch, patches } = await authorsWork(seed);
    // Most producers lead to the very same commit, which need only be made once.
    const verdicts = new Map<string, string>();
    for (const { producer, save, patch } of patches.slice(0, CASES - outcomes.length)) {
      let [outcome, faults] = ["committed", ""];
      try {
        const { operations, changes } = await preview(patch, revision);
        const key = JSON.stringify([operations, changes]);
        faults = verdicts.get(key) ?? (await faultsOf({ operations, changes }, `/p/bot${outcomes.length}`, branch));
        verdicts.set(key, faults);
      } catch (error) {
        if (error.code !== "usage" && error.code !== "conflicts") faults = error.stack;
        outcome = `refused: ${error.message.split(", so nothing")[0].replace(/\S*[./@\d]\S*/g, "…")}`;
      }
      outcomes.push(`${producer}: ${outcome}`);
      if (faults) wrong.push(`Seed ${seed}, ${producer}, ${save}: ${faults}\n${patch.toString().slice(0, 1000)}`);
      if (process.env.PATCH_CASES)
        console.log(faults ? `WRONG ${wrong.at(-1)}` : `Seed ${seed}, ${save}\t${outcomes.at(-1)}`);
    }
  }
  expect(wrong).toEqual([]);
  expect(outcomes.filter((each) => each.endsWith(": committed")).length).toBeGreaterThan(CASES / 2);
});
