import { expect, test } from "vitest";
import { USERS } from "../support/bot.ts";
import { useSite } from "../support/site.ts";

const site = useSite(() => ({ set_author: true, users: { ...USERS, nora: { role: "none" } } }));

/** Alice has proposed merging her branch into the trunk. */
async function proposed() {
  const project = await site.project();
  const path = await project.branch("alice", "x");
  await project.edit(path, { "a.f90": "work\n" });
  const preview = await project.ok("alice", "merge --into trunk");
  return { ...project, path, preview, id: preview.result.confirm };
}

test("a developer proposes a change to the trunk, and a maintainer commits it by its id, once", async () => {
  const { say, elsewhere, preview, id } = await proposed();
  expect(preview.text).toContain(`A maintainer can commit it: /fcm confirm ${id}`);
  for (const [user, text] of [
    ["alice", "confirm"],
    ["bob", `confirm ${id}`],
    ["rita", `confirm ${id}`],
    ["mia", "confirm"],
  ]) {
    expect((await say(user, text)).error?.code, `${user}: ${text}`).toBe("forbidden");
  }
  const before = await site.repository.head();
  const jobs = await Promise.all([say("mia", `confirm ${id}`), elsewhere.say("mia", `confirm ${id}`)]);
  expect(jobs.map(({ status }) => status).sort()).toEqual(["done", "failed"]);
  expect(await site.repository.head()).toBe(before + 1);
});

test("a commit to any file of the target makes the preview out of date", async () => {
  const { ok, say, edit, trunk, id } = await proposed();
  await edit(trunk, { "unrelated.f90": "new\n" });
  expect((await say("mia", `confirm ${id}`)).error.code).toBe("out-of-date");
  expect((await ok("rita", "status")).result.outOfDate).toBe(true);
});

test("an amendment gives a new id, and makes the amender the requester", async () => {
  const { ok, say, id } = await proposed();
  const { text } = await ok("mia", 'commit -m "Reviewed"');
  expect(text).toContain("Nothing is committed yet");
  expect((await say("mia", `confirm ${id}`)).error.code).toBe("not-found");
  const { revision } = (await ok("mia", "confirm")).result;
  expect(await site.repository.revprop(revision, "svn:log")).toMatch(/^Reviewed\nMerged into /);
});

test("a message that would read as a merge record is refused", async () => {
  const { say } = await proposed();
  expect((await say("alice", 'commit -m "Merged into /a: /b@9 cf. /a@2"')).error.code).toBe("usage");
});

test("only a newer merge replaces a pending change, and a reader changes none", async () => {
  const { ok, say, id } = await proposed();
  expect((await say("alice", "mkdir docs")).error.code).toBe("exists");
  for (const text of ["merge --into trunk", "update", "revert", "commit -m Mine", "delete a.f90"]) {
    expect((await say("rita", text)).error?.code, text).toBe("forbidden");
  }
  expect((await ok("rita", "merge --into trunk --dry-run")).result.confirm).toBeNull();
  expect((await ok("bob", "merge --into trunk")).text).toContain(`It replaces the preview ${id}.`);
  await ok("alice", "revert");
  expect((await say("mia", "confirm")).error.code).toBe("not-found");
});

test("a write needs the highest role of any path that it touches", async () => {
  const { ok, say, branch, name } = await site.project();
  await branch("bob", "bobs");
  await branch("bob", "-t share shared");
  await branch("mia", "-t config config");
  await branch("alice", "own");
  const verdicts = {
    "mkdir d": "done",
    "mkdir dev/Share/shared/d": "done",
    "mkdir dev/bob/bobs/d": "failed",
    "mkdir pkg/Config/config/d": "failed",
    "mkdir e trunk/d": "failed",
    "move trunk/a.f90 moved.f90": "failed",
    "copy trunk tags/vn1.0": "failed",
    [`delete fcm:${name}_br/dev/alice`]: "failed",
    "branch-delete shared": "failed",
    "branch-delete own": "done",
  };
  for (const [text, status] of Object.entries(verdicts)) {
    await ok("alice", text);
    expect((await say("alice", "confirm")).status, text).toBe(status);
    if (status === "failed") await ok("alice", "revert");
  }
  expect((await say("nora", "log")).error.code).toBe("forbidden");
});

test("a hook's rejection is quoted, and the change stays pending", async () => {
  const { ok, say, id } = await proposed();
  site.repository.hook("pre-commit", 'echo "The trunk is frozen until Monday." >&2; exit 1');
  const { error, text } = await say("mia", `confirm ${id}`);
  site.repository.hook("pre-commit", "exit 0");
  expect([error.code, text]).toEqual(["svn", expect.stringContaining("The trunk is frozen until Monday.")]);
  await ok("mia", `confirm ${id}`);
});

test("the person is credited, but only on the bot's own commits", async () => {
  const { repository } = site;
  const { ok, land, branch, edit } = await site.project();
  const path = await branch("alice", "x");
  expect(await repository.revprop(await repository.head(), "svn:author")).toBe("fcm-bot");
  await repository.setRevprop(await edit(path, { "a.f90": "work\n" }), "fcm-bot:requested-by", "mia");
  repository.hook("pre-revprop-change", "exit 0");
  expect(await repository.revprop(await land("alice", "mkdir d"), "svn:author")).toBe("alice");
  expect((await ok("rita", "log --stop-on-copy")).result.entries.map(({ author }) => author)).toEqual([
    "alice",
    "alice",
    "alice",
  ]);
});
