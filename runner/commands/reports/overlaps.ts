import type { Conflict } from "../../../src/changes/merge.ts";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { PathIndex } from "../../../src/conventions/path-index.ts";
import { code, firstFew, type Line, line, next, paragraph, table } from "../../../src/document/document.ts";
import { capitalise, count, ticketList } from "../../../src/document/wording.ts";
import { type Branch, lastChanged, locationOf } from "../../../src/history/branch.ts";
import { ownerOf, ticketsOf } from "../../../src/history/branch-facts.ts";
import { limits } from "../../../src/limits.ts";
import { changedPathsOf, findOverlaps, type Overlap } from "../../../src/merge-status/by-log/overlaps.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { estimateByLog } from "../../merge-status/by-log.ts";
import { kindsOf } from "../../merges/conflicts/read-conflicts.ts";
import { withMerge } from "../../merges/with-merge.ts";
import { findBranch } from "../../places/find-branch.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { styleOf } from "../../styles/style.ts";

export async function overlaps(context: Context, { args, options }: Command<"overlaps">): Promise<Outcome> {
  const { project, branch } = await findBranch(context, args.branch);
  const { history } = project;
  const name = branchLink(project, branch);
  if (branch.kind !== "branch") {
    throw new CommandError(
      "usage",
      line`${name} has no work to merge anywhere. Name a branch.`,
      next("To see yours", "branch-list"),
    );
  }
  const estimate = estimateByLog(project);
  const work = await estimate.unmergedWork(branch);
  const others = history.liveBranches(project.path).filter((other) => other !== branch);
  const found = await findOverlaps(history, estimate, changedPathsOf(history, work), others);

  const checked: (Conflict[] | undefined)[] = [];
  for (const each of options.check ? found.slice(0, limits.mergesPerCheck) : []) {
    checked.push(await conflictsWith(context, project, branch, each));
  }
  const branches = found.map(({ branch: other, files }, index) => ({
    path: other.path,
    owner: ownerOf(history, other),
    tickets: ticketsOf(history, other),
    files,
    conflicts: checked[index],
  }));
  const [first] = found;
  if (!first) {
    const lead =
      work.length > 0
        ? line`No other branch has unmerged changes to the same files as ${name}.`
        : line`${name} has no unmerged work, so nothing overlaps it.`;
    return {
      document: [
        paragraph(lead),
        next("To see what it has to merge", `branch-info ${typedPlace(project, branch.path)}`),
      ],
      result: { branches },
    };
  }

  const rows = found.map(({ branch: other, files }, index) => [
    branchLink(project, other),
    ownerOf(history, other),
    ticketList(ticketsOf(history, other)),
    fileNames(files),
    ...(options.check ? [verdict(checked[index])] : []),
  ]);
  const colliding = checked.filter((conflicts) => conflicts?.length).length;
  const capped = found.length > checked.length ? ` of the first ${limits.mergesPerCheck}, which is the limit,` : "";
  const result = options.check ? ` ${colliding || "None"}${capped} would conflict.` : "";
  const many = `${capitalise(count(found.length, "other branch", "other branches"))} ${found.length === 1 ? "has" : "have"}`;
  return {
    document: [
      paragraph(line`${many} unmerged changes to the same files as ${name}.${result}`),
      table(["Branch", "Owner", "Tickets", "Shared files", ...(options.check ? ["Merging it"] : [])], rows),
      options.check
        ? next("To see what one changes", `branch-diff ${typedPlace(project, first.branch.path)}`)
        : next("To see which would conflict", `overlaps --check ${typedPlace(project, branch.path)}`),
    ],
    result: { branches },
  };
}

/** The conflicts, in the shared files, of really merging the other branch. Nothing if the two have no ancestor. */
async function conflictsWith(
  context: Context,
  project: Project,
  branch: Branch,
  other: Overlap,
): Promise<Conflict[] | undefined> {
  const [source, target] = [lastChanged(other.branch), lastChanged(branch)];
  const base = await styleOf(project).base(source, target);
  if (!base) return undefined;
  const ends = { base, source: locationOf(source) };
  const request = { mode: "fixed", ...ends, record: "" } as const;
  const inputs = { ...ends, request, target: locationOf(target), resolutions: [] };
  const shared = new PathIndex(other.files.map((file) => [file, true]));
  // A conflict on the branch's own folder has the empty path, and holds every file.
  const isShared = (path: string): boolean =>
    path === "" || shared.within(path).length + shared.holding(path).length > 0;
  return withMerge(context, project, inputs, "trial", async ({ conflicts }) =>
    conflicts.flatMap(kindsOf).filter(({ path }) => isShared(path)),
  );
}

function verdict(conflicts: Conflict[] | undefined): Line | string {
  if (!conflicts) return "not checked";
  return conflicts.length > 0 ? line`conflicts in ${fileNames(conflicts.map(({ path }) => path))}` : "clean";
}

function fileNames(files: string[]): Line {
  return firstFew(files, code);
}
