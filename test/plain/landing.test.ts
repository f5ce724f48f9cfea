import { expect, test } from "vitest";
import { startChecker } from "../support/checker.ts";
import { lines } from "../support/repository.ts";
import { until } from "../support/sandbox.ts";
import { inCheckout } from "./by-hand.ts";
import { usePlainSite } from "./plain-site.ts";

const site = usePlainSite(1, { p1: { rules: [{ into: ["trunk"], approvals: 1, checks: ["build"] }] } });

test("a branch is reviewed, checked and landed by the queue, as svn would reintegrate it", async () => {
  const { repository, sandbox, bot } = site;
  const { trunk, ok, say, edit, branch, land } = await site.project();
  const path = await branch("alice", "feature/x");
  await edit(path, { "a.f90": lines({ 1: "mine" }) });
  await edit(trunk, { "b.f90": lines({ 1: "synced" }) });
  await land("alice", "merge");

  const { text } = await ok("bob", "review");
  expect(text).toContain("+mine");
  expect(text).not.toContain("+synced");
  expect((await say("alice", "approve")).error.code).toBe("forbidden");
  await ok("bob", "approve");
  // A clean sync by the bot is nobody's work, so the approval stands.
  await edit(trunk, { "c.f90": "synced too\n" });
  await land("alice", "merge");
  expect((await ok("rita", "review")).result.approvals).toMatchObject([{ user: "bob", current: true }]);

  await ok("mia", "merge --into trunk");
  await ok("mia", "land");
  await until("the check", async () => (await ok("rita", "queue")).result.entries[0].state === "checking");
  const moved = await edit(trunk, { "d.f90": "meanwhile\n" });
  const expected = await inCheckout(repository, trunk, (copy) =>
    copy.merge([`^${path}@${moved - 1}`, "."]).then(copy.tree),
  );
  await startChecker(sandbox, bot, "build", ["sh", "-c", "grep mine a.f90 && grep synced b.f90"]);
  await until("the landing", async () => (await repository.head()) > moved);
  expect(await inCheckout(repository, trunk, (copy) => copy.tree())).toEqual(expected);
  expect((await ok("rita", "stale --days 0")).result.branches).toMatchObject([{ name: "feature/x", state: "merged" }]);
});
