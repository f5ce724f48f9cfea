import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { TestRepository } from "../support/repository.ts";

/** Lends out a clean checkout, with what a person would do in it. */
export async function inCheckout<Result>(
  repository: TestRepository,
  path: string,
  work: (copy: ReturnType<typeof byHand>) => Promise<Result>,
) {
  const directory = await repository.checkout(path);
  return work(byHand(repository, directory)).finally(() => rmSync(directory, { recursive: true }));
}

function byHand(repository: TestRepository, directory: string) {
  const svn = (...args: string[]) => repository.svn(args, directory);

  /** Gives the complaint, if any. It runs from outside, because svn 1.14 aborts if "." and a file conflict. */
  function mergeOnce(args: string[]): Promise<string> {
    const outside = args.with(-1, join(basename(directory), args.at(-1) ?? ""));
    return repository.svn(["merge", "--accept=postpone", ...outside], dirname(directory)).then(
      () => "",
      (error) => (error.exitCode === 1 ? error.stderr : Promise.reject(error)),
    );
  }

  function conflictsIn(status: string) {
    return Array.from(status.matchAll(/^(?:C......|.C.....|......C) (.*)$/gm), ([row, path]) => {
      const isTree = row[6] === "C";
      const rejects = [`${path}.prej`, `${path}/dir_conflicts.prej`].map((name) => join(directory, name));
      const isNote = rejects.filter(existsSync).some((file) => readFileSync(file).includes("'note'"));
      // The bot settles these without asking.
      const isMergeinfo = !isTree && row[0] !== "C" && !isNote;
      return { path, accept: isTree || isMergeinfo ? "working" : "mine-full", isMergeinfo };
    });
  }

  /** Each file's text. */
  function files(): Record<string, string> {
    const paths = readdirSync(directory, { recursive: true, withFileTypes: true })
      .flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : []))
      .filter((file) => !file.includes("/.svn/"));
    return Object.fromEntries(paths.sort().map((file) => [relative(directory, file), readFileSync(file, "utf8")]));
  }

  return {
    files,
    /** The files, and every path's properties, `svn:mergeinfo` among them. */
    async tree() {
      return { files: files(), properties: (await svn("proplist", "-Rv", ".")).split(/\n(?=Properties on )/).sort() };
    },

    /** Merges, keeps my side of each conflict, and merges again if it had stopped. Gives nothing if `svn` refuses. */
    async merge(args: string[]) {
      const rounds: string[][] = [];
      for (let earlier = ""; ; ) {
        const failure = await mergeOnce(args);
        if (failure !== "" && !failure.includes("E155015")) return undefined;
        // A conflict in a folder's own `svn:mergeinfo` can stop the same step every time.
        if (failure !== "" && failure === earlier) return undefined;
        earlier = failure;
        let status = await svn("status");
        const conflicts = conflictsIn(status);
        for (const { path, accept } of conflicts) await svn("resolve", "--depth=empty", `--accept=${accept}`, path);
        const shown = conflicts.flatMap(({ path, isMergeinfo }) => (isMergeinfo ? [] : path));
        if (shown.length > 0) rounds.push(shown.sort());
        if (failure !== "") continue;
        if (conflicts.length > 0) status = await svn("status");
        // Whether it changed more than `svn:mergeinfo`. The only other property is a file's `note`.
        const isReal = /^[ADRM]/m.test(status) || (/^ M.*\.c$/m.test(status) && /^\w+: note$/m.test(await svn("diff")));
        return { rounds, isReal, isModified: status !== "" };
      }
    },

    commit: async () => Number(/revision (\d+)/.exec(await svn("commit", "--username=bob", "-m", "By hand"))?.[1]),
  };
}
