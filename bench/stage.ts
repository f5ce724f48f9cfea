import { hash } from "node:crypto";
import { existsSync } from "node:fs";
import { cp, mkdtemp, readFile, rename, rm, statfs, writeFile } from "node:fs/promises";
import { type AddressInfo, connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { generateHistory } from "./generate-history.ts";

/** Generated repositories are kept here between runs, because the larger one takes many minutes to load. */
const CACHE = join(import.meta.dirname, "../node_modules/.cache/fcm-bot-bench");

/** A fresh copy of a generated repository, behind `svnserve`. */
export interface Stage extends AsyncDisposable {
  directory: string;
  port: number;
  /** For commits that land between questions, which are not timed. */
  fileUrl: string;
}

export function setStage(revisions: number): Promise<Stage> {
  return serve(async (repository) => cp(await generated(revisions), repository, { recursive: true }));
}

/** For a part that makes its own history. */
export function setEmptyStage(): Promise<Stage> {
  return serve(async (repository) => {
    await execa("svnadmin", ["create", repository]);
    await writeFile(join(repository, "conf/svnserve.conf"), "[general]\nanon-access = write\n");
  });
}

async function serve(make: (repository: string) => Promise<void>): Promise<Stage> {
  const directory = await mkdtemp(join(tmpdir(), "fcm-bot-bench-"));
  const repository = join(directory, "um_svn");
  await make(repository);
  const port = await freePort();
  const options = [
    "--daemon",
    "--foreground",
    `--root=${directory}`,
    "--listen-host=127.0.0.1",
    `--listen-port=${port}`,
  ];
  const server = execa("svnserve", options, { reject: false });
  await untilListening(port);
  return {
    directory,
    port,
    fileUrl: `file://${repository}`,
    async [Symbol.asyncDispose](): Promise<void> {
      server.kill();
      await server;
      await rm(directory, { recursive: true, force: true });
    },
  };
}

export function urlAt(port: number): string {
  return `svn://127.0.0.1:${port}/um_svn`;
}

export function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}

export async function untilListening(port: number): Promise<void> {
  const answers = (): Promise<boolean> =>
    new Promise((resolve) => {
      const socket = connect(port, "127.0.0.1", () => resolve(Boolean(socket.end())));
      socket.on("error", () => resolve(false));
    });
  while (!(await answers())) await sleep(10);
}

async function generated(revisions: number): Promise<string> {
  const generator = await readFile(join(import.meta.dirname, "generate-history.ts"));
  const repository = join(CACHE, `${revisions}-${hash("sha256", generator).slice(0, 8)}`);
  if (existsSync(repository)) return repository;
  console.error(`Generating ${revisions.toLocaleString("en")} revisions. This happens once.`);
  const draft = await mkdtemp(join(await quickFolder(), "fcm-bot-bench-"));
  try {
    await execa("svnadmin", ["create", draft]);
    await writeFile(join(draft, "db/fsfs.conf"), "[rep-sharing]\nenable-rep-sharing = false\n");
    await writeFile(join(draft, "conf/svnserve.conf"), "[general]\nanon-access = write\n");
    const options = ["--quiet", "--no-flush-to-disk", "--bypass-prop-validation", "--memory-cache-size=512"];
    await execa("svnadmin", ["load", ...options, draft], { input: Readable.from(generateHistory(revisions)) });
    await execa("svnadmin", ["pack", "--quiet", draft]);
    await cp(draft, `${repository}.part`, { recursive: true });
    await rename(`${repository}.part`, repository);
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return repository;
}

/** Loading spends most of its time creating files, which is several times quicker in memory. */
async function quickFolder(): Promise<string> {
  const room = await statfs("/dev/shm").catch(() => undefined);
  return room && room.bavail * room.bsize > 4 * 2 ** 30 ? "/dev/shm" : tmpdir();
}
