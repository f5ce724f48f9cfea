import { parseArgs } from "node:util";
import { z } from "zod";
import { count } from "../../src/document/wording.ts";
import type { BackupRecord } from "../../src/jobs/backup.ts";
import { type Api, callApi, findApi } from "../api-client.ts";
import { backupPages, readBackup, writeBackup } from "../backup-file.ts";
import { soleArgument } from "../usage-error.ts";

type Kinds = BackupRecord["kind"][];

export async function backup(args: string[]): Promise<number> {
  const { api, file } = readArguments(args);
  const kinds: Kinds = [];
  async function* pages(): AsyncGenerator<BackupRecord[]> {
    for await (const records of backupPages(api)) {
      kinds.push(...records.map(({ kind }) => kind));
      yield records;
    }
  }
  await writeBackup(file, pages());
  console.log(`Saved ${describe(kinds)} to ${file}.`);
  return 0;
}

export async function restore(args: string[]): Promise<number> {
  const { api, file } = readArguments(args);
  const kinds: Kinds = [];
  await readBackup(file, async (records) => {
    await callApi(api, z.object({}), "/api/backup", { records });
    kinds.push(...records.map(({ kind }) => kind));
  });
  console.log(`Restored ${describe(kinds)} to ${api.url}. No command was run again.`);
  return 0;
}

function readArguments(args: string[]): { api: Api; file: string } {
  const options = { edge: { type: "string" }, config: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  return { file: soleArgument(positionals, "the backup's file"), api: findApi(values) };
}

function describe(kinds: Kinds): string {
  const { job = [], conversation = [], pending = [] } = Object.groupBy(kinds, (kind) => kind);
  return `${count(job.length, "job")}, ${count(conversation.length, "conversation")} and ${count(pending.length, "pending change")}`;
}
