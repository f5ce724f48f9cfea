import { join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import type { EndedJob } from "../../../src/jobs/backup.ts";
import type { Sandbox } from "../../support/sandbox.ts";
import { DIGEST, REVIEWER, type Stage } from "./stage.ts";

/** Every commit of the round, as `svn` alone tells it. */
export async function readCommits({ repository }: Stage) {
  const args = ["log", "--xml", "--verbose", "--with-all-revprops", "--revision=3:HEAD", repository.fileUrl];
  return (await repository.svn(args))
    .split("<logentry")
    .slice(1)
    .map((entry) => ({
      revision: Number(/revision="(\d+)"/.exec(entry)[1]),
      author: /<author>(.*?)</.exec(entry)[1],
      time: Date.parse(/<date>(.*?)</.exec(entry)[1]),
      job: /name="fcm-bot:job">(\w+)/.exec(entry)?.[1],
      override: /name="fcm-bot:override">(.*?)</.exec(entry)?.[1],
      source: /Merged into \S+: (\S+@\d+)/.exec(entry)?.[1],
      toTrunk: />\/um\/trunk[</]/.test(entry),
    }));
}

/** Each of the bot's commits to the trunk has an approval and a passed check for that very tree, or an override. */
export async function auditTrunk(
  sandbox: Sandbox,
  { repository, check, freezes }: Stage,
  commits: Awaited<ReturnType<typeof readCommits>>,
  jobs: EndedJob[],
) {
  const { ruled = [], overridden = [] } = Object.groupBy(
    commits.filter(({ toTrunk }) => toTrunk),
    ({ override }) => (override ? "overridden" : "ruled"),
  );
  for (const { job, override } of overridden) {
    expect(jobs.find(({ id }) => id === job).line).toContain(`--override -m ${override}`);
  }

  const approvals = jobs.filter(
    ({ line, person, answer }) => /approve /.test(line) && person === REVIEWER && !answer.error,
  );
  const copy = join(sandbox.folder("audit"), "trunk");
  for (const { revision, time, source } of ruled) {
    await repository.svn(["checkout", "--quiet", repository.url(`/um/trunk@${revision}`), copy]);
    const { stdout: tree } = await execa("sh", ["-c", DIGEST], { cwd: copy });
    expect(check.passed(), `the tree of r${revision}`).toContain(tree);
    const approved = approvals.filter(({ endedAt }) => endedAt <= time).map(({ answer }) => answer.result.source);
    expect(approved, `the source of r${revision}`).toContain(source);
  }

  // A commit that was under way when the freeze began may still land.
  for (const { from, to } of freezes) {
    const isLate = ({ job, time }) => time < to && jobs.find(({ id }) => id === job).startedAt > from;
    expect(ruled.filter(isLate), "commits during a freeze").toEqual([]);
  }
  return { ruled: ruled.length, overridden: overridden.length };
}
