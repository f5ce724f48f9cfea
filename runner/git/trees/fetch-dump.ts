import { hash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, rename, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { DAY } from "../../../src/time.ts";
import { type Project, revisionFingerprint } from "../../repositories/project.ts";
import { ByteFile } from "./byte-file.ts";

const KEPT_UNUSED = 3 * DAY;

export interface DumpQuery {
  path: string;
  /** The first revision whose changes are wanted. Without it, the dump holds the whole tree at `upTo`. */
  from?: number;
  upTo: number;
}

/** Opens a dump of one folder, from the cache in `folder` if it is there. */
export async function fetchDump({ repository, history }: Project, folder: string, query: DumpQuery): Promise<ByteFile> {
  const { path, from, upTo } = query;
  const url = repository.url(path);
  const range = from === undefined ? [`--revision=${upTo}`] : [`--revision=${from}:${upTo}`, "--incremental"];
  // A restored repository can reuse a number, but not a date.
  const key = JSON.stringify([repository.ownAccounts, url, range, revisionFingerprint(history.commit(upTo))]);
  const file = join(folder, hash("sha256", key).slice(0, 32));
  if (existsSync(file)) {
    await utimes(file, new Date(), new Date());
    return new ByteFile(file, "r");
  }

  await pruneDumps(folder);
  const draft = `${file}.${randomUUID()}`;
  try {
    using dump = new ByteFile(draft, "wx+");
    const call = { args: ["dump", "--quiet", ...range], operands: [url] };
    await repository.svn.stream(call, (chunk) => dump.append(chunk), "svnrdump");
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
  return new ByteFile(file, "r");
}

async function pruneDumps(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    const used = (await stat(join(folder, name)).catch(() => undefined))?.mtimeMs ?? Date.now();
    if (used < Date.now() - KEPT_UNUSED) await rm(join(folder, name), { force: true });
  }
}
