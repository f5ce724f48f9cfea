import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useSite } from "../support/site.ts";

const site = useSite(undefined, 2);

/** The most memory that the runner's process has held, in megabytes. */
function peakMegabytes() {
  const status = readFileSync(`/proc/${site.bot.process.subprocess.pid}/status`, "utf8");
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024;
}

test("a 100 MB file is merged, and refused for display, without being held in memory", async () => {
  const { say, land, branch, edit, trunk } = await site.project();
  const contents = Buffer.concat(Array(100).fill(randomBytes(1024 * 1024)));
  await edit(await branch("alice", "x"), { "big.dat": contents });
  const before = peakMegabytes();

  expect((await say("alice", "cat big.dat")).error.code).toBe("limit");
  await land("mia", "merge --into trunk");
  expect((await say("alice", `ls -v ${trunk}/big.dat`)).result.entries).toMatchObject([{ size: contents.length }]);
  expect(peakMegabytes() - before).toBeLessThan(80);
});

test("a merge of 10,000 files is previewed whole and committed", { timeout: 400_000 }, async () => {
  const { repository } = site;
  const { ok, branch, edit, trunk } = await site.project();
  const path = await branch("alice", "x");
  const files = Array.from({ length: 100 }, (_, index) => [`d0/f${index}`, `${index}\n`]);
  const first = await edit(path, { "d0/": "", ...Object.fromEntries(files) });
  const root = path.slice(1);
  await repository.mucc(
    "alice",
    "More",
    ...Array.from({ length: 99 }, (_, index) => ["cp", first, `${root}/d0`, `${root}/d${index + 1}`]).flat(),
  );

  expect((await ok("mia", "merge --into trunk")).result.changes).toHaveLength(10_100);
  await ok("mia", "confirm");
  expect(await repository.list(trunk)).toHaveLength(10_102);
  expect(peakMegabytes()).toBeLessThan(500);
});
