import type { Location } from "../../src/conventions/location.ts";
import type { Project } from "../repositories/project.ts";

/** What `svn mergeinfo --show-revs` lists, newest first. It includes revisions that were merged only in part. */
export async function askMergeinfo(
  { repository }: Project,
  show: "eligible" | "merged",
  source: Location,
  target: Location,
): Promise<number[]> {
  const operands = [source, target].map((side) => repository.pinnedUrl(side));
  const revisions = await repository.revisionLists.get([show, ...operands].join(" "), async () => {
    const listed = await repository.svn.text({ args: ["mergeinfo", `--show-revs=${show}`], operands });
    return Array.from(listed.matchAll(/^r(\d+)/gm), ([, revision]) => Number(revision));
  });
  return revisions.toSorted((a, b) => b - a);
}
