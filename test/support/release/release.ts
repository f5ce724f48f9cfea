import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { execa } from "execa";
import { openLedger } from "../../operations/rigs/ledger-file.ts";
import { createRepository } from "../repository.ts";
import type { Sandbox } from "../sandbox.ts";

// What the program at commit 647c5dd wrote: a ledger (schema 2), its backup (format 1), and the repository, with the
// project /um, that they speak of. They hold:
// - a pending change in each of the conversations "merge" (resolved), "patch" and "branch-delete", from alice, and
//   "edit", from mia. The first three also have a current branch;
// - 19 ended jobs, of which eight were typed with the passwords pasted-1 to pasted-8;
// - in the ledger alone, two replies that wait for github:example/um#1, and a job with pasted-9 and the key "queued".

const LEDGER = "state/ledger/do/fcm-bot-Ledger";
const OBJECT = "10b89ff886566d0f902f860858b71a7139c1eab3bfb1410efd9f9d44a07a5316.sqlite";

const fixture = (name: string) => gunzipSync(readFileSync(join(import.meta.dirname, name)));

export async function releaseRepository(sandbox: Sandbox) {
  const repository = await createRepository(sandbox);
  await execa("svnadmin", ["load", "--quiet", repository.directory], { input: fixture("repository.dump.gz") });
  return repository;
}

/** Gives a bot that has not started the release's ledger. Only its times are moved up, so that nothing has expired. */
export function installReleaseLedger(bot: { directory: string }) {
  mkdirSync(join(bot.directory, LEDGER), { recursive: true });
  writeFileSync(join(bot.directory, LEDGER, OBJECT), fixture("ledger.sqlite.gz"));
  using ledger = openLedger(bot);
  const age = Date.now() - Number(ledger.rows("SELECT max(created_at) AS time FROM jobs")[0].time);
  ledger.exec(`
    UPDATE jobs SET created_at = created_at + ${age}, started_at = started_at + ${age}, ended_at = ended_at + ${age};
    UPDATE replies SET created_at = created_at + ${age}, due_at = 0;
    UPDATE pending SET expires_at = expires_at + ${age};
    UPDATE blobs SET text = json_set(text, '$.expiresAt', text ->> 'expiresAt' + ${age}) WHERE name LIKE 'pending:%'`);
}

/** The path of the release's backup, with its times moved up in the same way. */
export function releaseBackup(sandbox: Sandbox) {
  const text = fixture("backup.jsonl.gz").toString();
  const age = Date.now() - Number(/"createdAt":(\d+)/.exec(text)?.[1]);
  const file = join(sandbox.folder("backup"), "backup.jsonl.gz");
  writeFileSync(
    file,
    gzipSync(text.replace(/(?<="(?:created|started|ended|expires)At":)\d+/g, (time) => `${Number(time) + age}`)),
  );
  return file;
}
