import { type Branch, lastChanged } from "../../src/history/branch.ts";
import { childrenOf, lastCommitOf, ownerOf, ticketsOf } from "../../src/history/branch-facts.ts";
import type { StaleBranch } from "../../src/results/browsing.ts";
import { DAY } from "../../src/time.ts";
import type { Context } from "../jobs/context.ts";
import { countProgress } from "../jobs/count-progress.ts";
import type { Project } from "../repositories/project.ts";
import { styleOf } from "../styles/style-of.ts";
import { surveyOf } from "./survey.ts";

/** A commit with no date counts as being as late as it could be: at the next one that has a date, or else now. */
export function idleDays({ history }: Project, branch: Branch): number {
  let { revision, date } = lastCommitOf(history, branch);
  while (date === 0 && revision < history.head) date = history.commit(++revision).date;
  return date === 0 ? 0 : Math.max(0, Math.floor((Date.now() - date) / DAY));
}

/** How each branch stands today. */
export function standingsOf(
  project: Project,
  branches: readonly Branch[],
  progress?: Context["progress"],
): Promise<StaleBranch[]> {
  const { history } = project;
  const survey = surveyOf(project);
  const style = styleOf(project);
  const noteDone = countProgress(progress, "Checking branches", branches.length);
  return Promise.all(
    branches.map(async (branch) => {
      const parent = branch.parent?.branch;
      const standing = {
        path: branch.path,
        name: branch.name,
        owner: ownerOf(history, branch),
        idleDays: idleDays(project, branch),
        state: await survey.stateOf(branch),
        behind: parent ? (await style.available(lastChanged(parent), lastChanged(branch))).length : 0,
        liveChildren: childrenOf(history, branch).length,
        tickets: ticketsOf(history, branch),
        ticketsClosed: null,
      };
      noteDone();
      return standing;
    }),
  );
}
