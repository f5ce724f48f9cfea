import { type BackupPage, type BackupRecord, backupPageSchema } from "../src/jobs/backup.ts";
import { type Api, callApi } from "./api-client.ts";

/** All that the ledger holds, a page at a time. */
export async function* backupPages(api: Api): AsyncGenerator<BackupRecord[]> {
  for (let after: string | null = ""; after !== null; ) {
    const page: BackupPage = await callApi(api, backupPageSchema, `/api/backup?after=${encodeURIComponent(after)}`);
    yield page.records;
    after = page.next;
  }
}
