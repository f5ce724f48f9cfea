import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { useSite } from "../support/site.ts";

export const STYLES = ["fcm", "svn"] as const;
type Style = (typeof STYLES)[number];

const PROJECTS = 60;

/** A site whose projects take turns at the two styles. */
export function useBothStyles(settings: object = {}) {
  const styleOf = (name: string) => STYLES[(Number(name.slice(1)) + 1) % 2];
  const site = useSite(({ svnUrl }) => {
    const names = Array.from({ length: PROJECTS }, (_, index) => `p${index + 1}`);
    const entries = names.map((name) => [name, { url: `${svnUrl}/${name}`, style: styleOf(name), ...settings }]);
    return { projects: Object.fromEntries(entries) };
  });

  async function projectIn(style: Style, files?: Record<string, string>) {
    const next = await site.project(files);
    const project = styleOf(next.name) === style ? next : await site.project(files);
    const { repository } = site;
    return {
      ...project,
      /** Commits a new file, or one line of an old one. */
      async write(root: string, file: string, at: number, text: string, author = "alice") {
        const old = await repository.cat(`${root}/${file}`).catch(() => "");
        const contents = old
          .split("\n")
          .toSpliced(at - 1, 1, text)
          .join("\n");
        return repository.commit(author, `Write ${text}`, root, { [file]: contents });
      },
      stateOf: async (path: string) =>
        (await project.ok("mia", "stale --days 0")).result.branches.find((each) => each.path === path)?.state,
    };
  }

  /** Runs `svn merge` in a new checkout. */
  async function svnMerge(target: string, ...args: string[]) {
    const cwd = await site.repository.checkout(target);
    await site.repository.svn(["merge", "--accept=postpone", ...args], cwd);
    return cwd;
  }

  /** Every file and property in a working copy. */
  async function treeOf(cwd: string) {
    const { svn } = site.repository;
    const files = globSync("**/*.f90", { cwd }).sort();
    const properties = (await svn(["proplist", "-R", "-v"], cwd)).split(/\n?^(?=Properties on)/m).sort();
    return { files: files.map((name) => [name, readFileSync(join(cwd, name), "utf8")]), properties };
  }

  const treeAt = async (path: string) => treeOf(await site.repository.checkout(path));
  return Object.assign(site, { projectIn, svnMerge, treeOf, treeAt });
}
