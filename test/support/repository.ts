import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { outputOf, textOutputOf } from "./run.ts";
import { freePort, type Sandbox, untilListening } from "./sandbox.ts";

export const SVN_ACCOUNT = { SVN_USERNAME: "fcm-bot", SVN_PASSWORD: "svn-password-for-tests" };

const env = { LC_ALL: "C.UTF-8", SVN_EDITOR: "true" };

/** A real repository. Tests write to it through `file://`, and the bot through `svnserve` with a password. */
export async function createRepository(sandbox: Sandbox, { threads = false } = {}) {
  const parent = sandbox.folder("svn");
  const directory = join(parent, "repo");
  await execa("svnadmin", ["create", directory]);
  writeFileSync(join(directory, "conf/svnserve.conf"), "[general]\nanon-access = none\npassword-db = passwd\n");
  writeFileSync(join(directory, "conf/passwd"), `[users]\nfcm-bot = ${SVN_ACCOUNT.SVN_PASSWORD}\n`);
  const fileUrl = `file://${directory}`;
  const port = await freePort();
  const quick = ["--non-interactive", "--config-option=config:auth:password-stores="];
  const url = (path: string) =>
    fileUrl +
    path
      .split("/")
      .map(encodeURIComponent)
      .join("/")
      .replace(/%40(\d+)$/, "@$1");
  const pegged = (path: string) => (/@\d+$/.test(path) ? url(path) : `${url(path)}@`);

  // Threads are cheaper, but a test that kills one connection needs a process for each.
  const mode = ["-d", "--foreground", "-M0", ...(threads ? ["--threads"] : [])];
  const spawnServer = () =>
    execa("svnserve", [...mode, "-r", parent, "--listen-host=127.0.0.1", `--listen-port=${port}`], {
      reject: false,
    });
  let server: ReturnType<typeof spawnServer> | undefined;

  const repository = {
    directory,
    fileUrl,
    port,
    svnUrl: `svn://127.0.0.1:${port}/repo`,
    url,
    async startServer() {
      server = spawnServer();
      await untilListening(port);
    },
    async stopServer() {
      server?.kill("SIGKILL");
      await server;
    },
    svn: (args: string[], cwd?: string) => textOutputOf("svn", [...quick, ...args], cwd),
    fcm: (args: string[], options: { cwd?: string; input?: string } = {}) =>
      execa("fcm", args, { env, cwd: options.cwd ?? parent, input: options.input ?? "", reject: false, all: true }),

    /** Runs svnmucc actions, with paths from the root and no leading slash, and gives the revision. */
    async mucc(author: string, message: string, ...actions: (string | number)[]) {
      const args = [...quick, "-U", fileUrl, "-u", author, "-m", message, "--", ...actions.map(String)];
      return Number(/^r(\d+)/.exec(await textOutputOf("svnmucc", args))?.[1]);
    },

    /** Commits files below `root`. `null` deletes one, and a name that ends in "/" makes a folder. */
    commit(author: string, message: string, root: string, files: Record<string, string | Buffer | null>) {
      const scratch = sandbox.folder("files");
      const actions = Object.entries(files).flatMap(([name, contents], index) => {
        const target = url(`${root}/${name}`);
        if (contents === null) return ["rm", target];
        if (name.endsWith("/")) return ["mkdir", target];
        writeFileSync(join(scratch, `${index}`), contents);
        return ["put", join(scratch, `${index}`), target];
      });
      return repository.mucc(author, message, ...actions);
    },

    /** Creates `ROOT/trunk` with these files, in two revisions. */
    async createProject(root: string, files: Record<string, string | Buffer>) {
      await repository.svn(["mkdir", "--parents", "--username=alice", "-m", "New project", url(`${root}/trunk`)]);
      return repository.commit("alice", "Import", `${root}/trunk`, files);
    },

    async checkout(path: string) {
      const copy = sandbox.folder("checkout");
      await repository.svn(["checkout", "--quiet", pegged(path), copy]);
      return copy;
    },

    bytes: (path: string) => outputOf("svn", [...quick, "cat", pegged(path)]),
    cat: async (path: string) => (await repository.bytes(path)).toString(),
    list: async (path: string) => (await repository.svn(["list", "-R", pegged(path)])).split("\n").filter(Boolean),
    head: async () => Number(await textOutputOf("svnlook", ["youngest", directory])),

    async revprop(revision: number, name: string) {
      const args = ["propget", "--revprop", "-r", String(revision), directory, name];
      return (await outputOf("svnlook", args)).toString();
    },
    async setRevprop(revision: number, name: string, value: string) {
      const file = join(sandbox.folder("revprop"), "value");
      writeFileSync(file, value);
      await execa("svnadmin", ["setrevprop", directory, "-r", String(revision), name, file], { env });
    },
    hook(name: string, script: string) {
      const file = join(directory, "hooks", name);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    },
  };
  await repository.startServer();
  sandbox.defer(repository.stopServer);
  return repository;
}
export type TestRepository = Awaited<ReturnType<typeof createRepository>>;

/** Numbered lines, with some replaced: `lines({ 2: "two" })`. */
export function lines(replaced: Record<number, string> = {}, length = 20) {
  return Array.from({ length }, (_, index) => `${replaced[index + 1] ?? `line ${index + 1}`}\n`).join("");
}
