import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import type { TestRepository } from "../support/repository.ts";
import type { Sandbox } from "../support/sandbox.ts";

const PERSON = { NAME: "Someone", EMAIL: "someone@example.org" };
const env = {
  GIT_CONFIG_GLOBAL: "/dev/null",
  LC_ALL: "C.UTF-8",
  ...Object.fromEntries(
    ["AUTHOR", "COMMITTER"].flatMap((who) =>
      Object.entries(PERSON).map(([key, value]) => [`GIT_${who}_${key}`, value]),
    ),
  ),
};

export function gitIn(cwd: string) {
  return async (...args: string[]) => (await execa("git", args, { cwd, env })).stdout;
}

/** A real bare repository, which checks what it is sent as GitHub does. */
export async function createBare(sandbox: Sandbox) {
  const directory = join(sandbox.folder("remote"), "um.git");
  mkdirSync(join(directory, "hooks"), { recursive: true });
  const git = gitIn(directory);
  await git("init", "--bare", "--template=");
  await git("config", "receive.fsckObjects", "true");
  return {
    directory,
    git,
    refs: () => git("for-each-ref"),
    hook: (name: string, script: string) =>
      writeFileSync(join(directory, "hooks", name), `#!/bin/sh\n${script}\n`, { mode: 0o755 }),
    /** The commits on a ref's first-parent line that `main` lacks, oldest first. */
    async commits(ref: string) {
      const format = "--format=%H%n%T%n%P%n%an <%ae>%n%at%n%B";
      const log = await git("log", "-z", "--first-parent", "--reverse", format, `main..${ref}`);
      return log
        .split("\0")
        .slice(0, -1)
        .map((record) => {
          const [commit, tree, parents, author, time, ...rest] = record.split("\n");
          const message = rest.join("\n");
          const revision = Number(/@(\d+) \S+\n$/.exec(message)?.[1]);
          return { commit, tree, parents: parents.split(" "), author, time: Number(time), message, revision };
        });
    },
  };
}
export type Bare = Awaited<ReturnType<typeof createBare>>;

/** Debian's `git svn`, on the trunk of a project and on any of its branches. */
export async function convert(sandbox: Sandbox, repository: TestRepository, project: string, ...options: string[]) {
  const git = gitIn(sandbox.folder("conversion"));
  await git("svn", "init", "--prefix=svn/", `--trunk=${project}/trunk`, ...options, repository.fileUrl);
  const fetch = () => git("svn", "fetch", "--quiet");
  await fetch();
  return {
    git,
    /** Catches up, and puts the trunk in a remote as `main`. */
    async publish(bare: Bare) {
      await fetch();
      await git("push", "--force", bare.directory, "svn/trunk:refs/heads/main");
      return git("rev-parse", "svn/trunk");
    },
    /** The commit and tree that it made for each revision. */
    async revisions() {
      const log = await git("log", "--all", "-z", "--format=%H %T %B");
      const rows = log.matchAll(/(\w{40}) (\w{40}) [^\0]*git-svn-id: \S+@(\d+)/g);
      return new Map(rows.map(([, commit, tree, revision]) => [Number(revision), { commit, tree }]));
    },
  };
}
