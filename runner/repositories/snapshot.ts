import { randomUUID } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { z } from "zod";
import type { Commit } from "../../src/history/commit.ts";
import { PackedCommit, packedCommitSchema } from "../../src/history/packed-commit.ts";
import { splitLines } from "./split-lines.ts";

const COMMITS_PER_LINE = 500;

const lineSchema = z.array(packedCommitSchema.transform((row) => new PackedCommit(row)));

/** The commits that an earlier run saved. A file that is missing or fails gzip's checksum gives none. */
export async function readSnapshot(file: string): Promise<Commit[]> {
  const commits: Commit[] = [];
  try {
    await pipeline(createReadStream(file), createGunzip().setEncoding("utf8"), splitLines, async (lines) => {
      for await (const line of lines) commits.push(...lineSchema.parse(JSON.parse(line)));
    });
    return commits;
  } catch {
    return [];
  }
}

/** Replaces the file in one step, so that a crash or a second runner never leaves half of one. */
export async function writeSnapshot(file: string, commits: readonly Commit[]): Promise<void> {
  function* lines(): Generator<string> {
    for (let start = 0; start < commits.length; start += COMMITS_PER_LINE) {
      yield `${JSON.stringify(commits.slice(start, start + COMMITS_PER_LINE).map(PackedCommit.of))}\n`;
    }
  }
  const draft = `${file}.${randomUUID()}`;
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  try {
    await pipeline(lines(), createGzip({ level: 1 }), createWriteStream(draft));
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}
