import { lines } from "../support/repository.ts";
import type { useSite } from "../support/site.ts";

/** A new project on a site, with ways to work on its branches and to ask which of them can go. */
export async function pruningProject(
  site: ReturnType<typeof useSite>,
  files: Record<string, string | Buffer | null> = {},
) {
  const { repository } = site;
  const made = await site.project({ "src/": "", "src/a": lines(), "src/b": lines(), ...files } as never);
  const { ok, branch, edit, trunk } = made;
  const nameOf = ({ path }: { path: string }) => path.split("/").at(-1);
  return {
    ...made,
    mucc: (...actions: (string | number)[]) =>
      repository.mucc("alice", "Tidy up", ...actions.map((each) => String(each).replace(/^\//, ""))),
    async worked(words: string, changed: Parameters<typeof edit>[1] = { [`src/${words.split(" ")[0]}`]: "work\n" }) {
      const path = await branch("alice", words);
      await edit(path, changed);
      return path;
    },
    async svnMerge(words: string[], target = trunk) {
      const copy = await repository.checkout(target);
      await repository.svn(["merge", ...words], copy);
      await repository.svn(["resolve", "-R", "--accept=working", "."], copy);
      await repository.svn(["commit", "-m", "Tidy up"], copy);
    },
    states: async () =>
      Object.fromEntries(
        (await ok("rita", "stale --days 0")).result.branches.map((each) => [nameOf(each), each.state]),
      ),
    async prune() {
      const { result, text } = await ok("mia", "stale --days 0 --prune");
      if (result.changes.length > 0) await ok("mia", "revert");
      return { cleared: result.changes.map(nameOf).sort(), text };
    },
  };
}
