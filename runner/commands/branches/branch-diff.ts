import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation, inside, relativeTo } from "../../../src/conventions/paths.ts";
import { type Block, code, codeBlock, line, link, next, paragraph } from "../../../src/document/document.ts";
import { type BranchAt, lastChanged } from "../../../src/history/branch.ts";
import type { Sides } from "../../diffs/compare.ts";
import { type Comparison, showComparison } from "../../diffs/show-comparison.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { tracPath, tracUrl } from "../../places/browser-url.ts";
import { findBranch } from "../../places/find-branch.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { styleOf } from "../../styles/style.ts";
import { prefetchSummary } from "../prefetch.ts";
import { withoutPicks } from "./without-picks.ts";

export async function branchDiff(context: Context, { args, options }: Command<"branch-diff">): Promise<Outcome> {
  prefetchSummary(context, (guess) => findSides(guess, args.branch));
  const { project, sides, subject } = await findSides(context, args.branch);
  const refine = styleOf(project).svnTracks
    ? (whole: Comparison): Promise<Comparison> => withoutPicks(project, subject, sides, whole)
    : undefined;
  if (!options.trac && !options.wiki) return showComparison(context, project, sides, options, { refine });

  const ends = [sides.base, { ...sides.head, revision: subject.revision }].map((side) =>
    tracPath(context, project, formatLocation(side)),
  );
  const wiki = `diff:${ends.join("//")}`;
  const pointer = options.wiki ? codeBlock(wiki) : tracLink(context, project, sides, wiki);
  const { document, result } = await showComparison(
    context,
    project,
    sides,
    { ...options, summarize: true },
    { refine, pointer },
  );
  return { document, result: { ...result, wiki } };
}

async function findSides(
  context: Context,
  typed: string | undefined,
): Promise<{ project: Project; sides: Sides; subject: BranchAt }> {
  const { project, branch, peg, path = branch.path } = await findBranch(context, typed);
  const asOf = peg ?? project.history.head;
  const newest = lastChanged(branch, asOf);
  const base = await styleOf(project).diffBase({ branch, revision: asOf });
  if (!base) {
    const cause = line`${branchLink(project, branch)} has no parent to compare it with. Name a branch.`;
    throw new CommandError("usage", cause, next("To see its commits", `log ${typedPlace(project, branch.path)}`));
  }
  const sides = {
    base: inside(base, relativeTo(path, branch.path)),
    head: { path, revision: newest.revision },
  };
  return { project, sides, subject: { branch, revision: asOf } };
}

function tracLink(context: Context, project: Project, { head }: Sides, wiki: string): Block {
  const url = tracUrl(context, project, head.path, wiki);
  if (url !== undefined) return paragraph(line`See it in ${link("Trac", url)}.`);
  const cause = line`No Trac site is configured for ${code(project.name)}, so there is no link to give.`;
  const instead = `branch-diff --graphical ${typedPlace(project, head.path)}`;
  throw new CommandError("not-found", cause, next("To see it in the console", instead));
}
