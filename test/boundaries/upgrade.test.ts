import { readFileSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { GITHUB_SECRETS, startFakeGitHub } from "../fakes/github.ts";
import { openLedger } from "../operations/rigs/ledger-file.ts";
import { configureBot, runProgram } from "../support/bot.ts";
import { installReleaseLedger, releaseBackup, releaseRepository } from "../support/release/release.ts";
import { createSandbox, until } from "../support/sandbox.ts";

const sandbox = createSandbox();
afterAll(sandbox.close);

// The release quoted a pending change's log message in the answers of later jobs, such as `status`.
const PREVIEWED = '{"kind":"code","text":"Tag"}';
const WITH_PASSWORD = '{"kind":"code","text":"Tag https://mia:pasted-echo@host/"}';

async function newSite() {
  const [repository, github] = await Promise.all([releaseRepository(sandbox), startFakeGitHub(sandbox)]);
  const config = {
    projects: { um: { url: `${repository.svnUrl}/um` } },
    github: { api_url: github.url, repos: { "example/um": "um" } },
  };
  return { repository, github, bot: await configureBot(sandbox, config, GITHUB_SECRETS) };
}

function stored(bot: { directory: string }) {
  using ledger = openLedger(bot);
  const tables = ledger.rows("SELECT name FROM sqlite_schema WHERE type = 'table'");
  return JSON.stringify(tables.map(({ name }) => ledger.rows(`SELECT * FROM "${name}"`)));
}

async function expectWholeAndMasked({ bot, repository }: Awaited<ReturnType<typeof newSite>>, process) {
  expect((await bot.ticket("patch").ok("alice", "status")).result.branch).toBe("/um/branches/dev/alice/patch_me");
  for (const kind of ["merge", "patch", "branch-delete"]) await bot.ticket(kind).ok("alice", "confirm");
  await bot.ticket("edit").ok("mia", "confirm");
  expect(await repository.cat("/um/branches/dev/alice/merge_me/a.f90")).toContain("theirs");
  expect(await repository.cat("/um/branches/dev/alice/patch_me/b.f90")).toContain(
    "! svn --password example https://name:example@host/\n",
  );
  expect(await repository.svn(["log", repository.fileUrl])).toContain("Explain the --password option");
  expect(await repository.list("/um/tags/vn1.0")).toContain("a.f90");
  await bot.run("bob", "approve merge_me --revision HEAD");
  expect((await bot.run("rita", "review merge_me")).result.approvals).toMatchObject([{ user: "bob", current: true }]);

  await process.stop();
  const everything = stored(bot);
  expect(everything).not.toContain("pasted-");
  expect(everything).toContain("Tag https://mia:…@host/");
  expect(everything).toContain("fcm checkout fcm:um_tr --password …");
  expect(everything).toContain("Run svn --password example, or use https://name:example@host/.");
}

test("the release's ledger opens whole, with its passwords masked", async () => {
  const site = await newSite();
  const { bot, github } = site;
  installReleaseLedger(bot);
  {
    using ledger = openLedger(bot);
    ledger.exec(`UPDATE blobs SET text = replace(text, '${PREVIEWED}', '${WITH_PASSWORD}') WHERE name LIKE 'answer:%'`);
  }
  expect(new Set(stored(bot).match(/pasted-\d/g)).size).toBe(9);
  github.setIssue(1, {});
  const process = await bot.start("serve");

  const queued = await bot.run("alice", "whoami", { ticket: "queued", key: "queued" });
  expect(queued.text).toContain("fcm checkout fcm:um_tr --password '…'");
  expect((await until("the waiting replies", () => github.replies(1)[1])).body).toContain("update --password …");
  await expectWholeAndMasked(site, process);
});

test("so does the release's backup", async () => {
  const site = await newSite();
  const { bot } = site;
  const process = await bot.start("serve");
  const backup = releaseBackup(sandbox);
  writeFileSync(backup, gzipSync(gunzipSync(readFileSync(backup)).toString().replace(PREVIEWED, WITH_PASSWORD)));
  const restored = await runProgram(["restore", "--config", bot.configFile, backup], { env: bot.env });
  expect(restored.all).toContain("20 jobs, 3 conversations and 4 pending changes");
  await expectWholeAndMasked(site, process);
});
