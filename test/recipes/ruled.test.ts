import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test } from "vitest";
import { startChecker } from "../support/checker.ts";
import { until } from "../support/sandbox.ts";
import { STYLES, useBothStyles } from "./both-styles.ts";

const site = useBothStyles({ rules: [{ into: ["trunk"], approvals: 1, checks: ["sum"] }] });
const SUM = "{ cat *.f90; svn proplist -v .; } | cksum";
const seen = join(site.sandbox.directory, "sum");
beforeAll(async () => void (await startChecker(site.sandbox, site.bot, "sum", ["sh", "-c", `${SUM} > ${seen}`])));

test.for(STYLES)("%s: each recipe is approved by its id, and checked on the tree that lands", async (style) => {
  const { ok, say, branch, write, trunk } = await site.projectIn(style);
  const path = await branch("alice", "x");
  const work = [await write(path, "a.f90", 1, "one"), await write(path, "b.f90", 1, "two")];
  await write(path, "new.f90", 1, "new");
  await ok("bob", `approve x --revision ${work[1] + 1}`);

  async function landChecked(words: string, byId = true) {
    const { confirm } = (await ok("mia", `merge ${words} --into trunk`)).result;
    if (byId) {
      expect((await say("mia", "confirm")).text, words).toContain(`approve --id ${confirm}`);
      expect((await say("mia", `approve --id ${confirm}`)).error.code).toBe("forbidden");
      if (!words.startsWith("-c -"))
        expect((await say("alice", `approve --id ${confirm}`)).error?.code).toBe("forbidden");
      await ok("bob", `approve --id ${confirm}`);
    }
    const revision = (await site.repository.head()) + 1;
    await ok("mia", "land");
    await until("the landing", async () => (await ok("rita", "queue")).result.entries.length === 0);
    expect(await site.repository.head(), words).toBe(revision);
    const cwd = await site.repository.checkout(trunk);
    expect(readFileSync(seen, "utf8").trim(), words).toBe((await execa("sh", ["-c", SUM], { cwd })).stdout);
    return revision;
  }

  await landChecked(`-c ${work[0]}`);
  await landChecked(`-c ${work[1]} --record-only`);
  await landChecked(`-c -${await landChecked("", false)}`);
  await landChecked("--again", style === "fcm");
  expect(await site.repository.cat(`${trunk}/new.f90`)).toBe("new");
});
