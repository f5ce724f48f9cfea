import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { useSite } from "../support/site.ts";

/** `useSite`, with every project in the plain style but those that `settings` say otherwise of. */
export function usePlainSite(count: number, settings: Record<string, object> = {}) {
  const site = useSite(({ svnUrl }) => {
    const names = Array.from({ length: count }, (_, index) => `p${index + 1}`);
    const entries = names.map((name) => [name, { url: `${svnUrl}/${name}`, style: "svn", ...settings[name] }]);
    return { projects: Object.fromEntries(entries) };
  });

  return Object.assign(site, {
    /** A person's `svn copy`, with any folders that it needs. */
    async copy(author: string, from: string, to: string) {
      const { svn, url } = site.repository;
      await svn(["copy", "--parents", `--username=${author}`, "-m", "Branch", url(from), url(to)]);
      return to;
    },
    /** A person's `svn merge` in a clean checkout, with any files then edited by hand. Gives the revision. */
    async mergeByHand(target: string, args: string[], edited: Record<string, string> = {}) {
      const { repository } = site;
      const copy = await repository.checkout(target);
      await repository.svn(["merge", ...args], copy);
      for (const [name, text] of Object.entries(edited)) writeFileSync(join(copy, name), text);
      await repository.svn(["commit", "--username=bob", "-m", "Merge"], copy);
      return repository.head();
    },
  });
}
