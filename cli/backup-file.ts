import { createReadStream, createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { messageOf } from "../runner/log.ts";
import { splitLines } from "../runner/repositories/split-lines.ts";
import { type BackupPage, type BackupRecord, backupPageSchema, restoreBodySchema } from "../src/jobs/backup.ts";
import { type Api, callApi } from "./api-client.ts";

// A backup is gzipped JSON, with a page of records on each line. The checksum shows one that was cut short.
const HEADER = JSON.stringify({ fcmBotBackup: 1 });

/** The file appears only once it is whole, so a failed backup leaves the last one as it was. */
export async function writeBackup(file: string, pages: AsyncIterable<BackupRecord[]>): Promise<void> {
  async function* lines(): AsyncGenerator<string> {
    yield `${HEADER}\n`;
    for await (const records of pages) yield `${JSON.stringify({ records })}\n`;
  }
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(lines(), createGzip(), createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Hands over no page until the whole file has proved sound. */
export async function readBackup(file: string, consume: (records: BackupRecord[]) => Promise<void>): Promise<void> {
  await readPages(file, async () => undefined).catch((error: unknown) => {
    const [cause] = messageOf(error).split("\n");
    throw new Error(`cannot read ${file} as a backup (${cause}). Nothing was restored. Use another copy.`);
  });
  await readPages(file, consume);
}

function readPages(file: string, consume: (records: BackupRecord[]) => Promise<void>): Promise<void> {
  return pipeline(createReadStream(file), createGunzip().setEncoding("utf8"), splitLines, async (lines) => {
    let begun = false;
    for await (const line of lines) {
      if (begun) await consume(restoreBodySchema.parse(JSON.parse(line)).records);
      else if (line === HEADER) begun = true;
      else break;
    }
    if (!begun) throw new Error("it is from another program, or from a newer fcm-bot");
  });
}

/** All that the ledger holds, a page at a time. */
export async function* backupPages(api: Api): AsyncGenerator<BackupRecord[]> {
  for (let after: string | null = ""; after !== null; ) {
    const page: BackupPage = await callApi(api, backupPageSchema, `/api/backup?after=${encodeURIComponent(after)}`);
    yield page.records;
    after = page.next;
  }
}
