import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import {
  type Block,
  code,
  heading,
  joinLines,
  line,
  link,
  next,
  paragraph,
  table,
} from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import type { Branch } from "../../../src/history/branch.ts";
import { ownHistoryOf, ticketsOf } from "../../../src/history/branch-facts.ts";
import type { LogEstimate } from "../../../src/merge-status/by-log/log-estimate.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import type { BranchState } from "../../../src/results/browsing.ts";
import { formatDay } from "../../../src/time.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { estimateByLog } from "../../merge-status/by-log.ts";
import { findProject } from "../../places/find-place.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import type { Milestone, TrackedTicket } from "../../services/tracker.ts";
import { askTracker } from "./ask-tracker.ts";

interface BranchProgress {
  branch: Branch;
  state: BranchState;
  /** It has work that the trunk lacks, and has not been deleted. */
  toLand: boolean;
}

interface Stage {
  milestone: Milestone;
  tickets: (TrackedTicket & { branches: BranchProgress[] })[];
}

export async function roadmap(context: Context, { args, options }: Command<"roadmap">): Promise<Outcome> {
  const { project } = await findProject(context, options.project);
  const listed = await askTracker(context, project, async (tracker) => {
    const found = [];
    for (const milestone of choose(await tracker.milestones(), args.milestone.join(" "))) {
      found.push({ milestone, tickets: await tracker.ticketsIn(milestone) });
    }
    return found;
  });

  const estimate = estimateByLog(project);
  const branchesFor = branchesByTicket(project);
  const stages: Stage[] = [];
  for (const { milestone, tickets } of listed) {
    const withBranches = tickets
      .toSorted((a, b) => a.number - b.number)
      .map(async (ticket) => ({
        ...ticket,
        branches: await Promise.all(
          (branchesFor.get(ticket.number) ?? []).map(({ branch }) => progressOf(estimate, branch)),
        ),
      }));
    stages.push({ milestone, tickets: await Promise.all(withBranches) });
  }

  const waiting = [...new Set(stages.flatMap(branchesToLand))];
  const scope = stages.length === 1 ? (stages[0]?.milestone.name ?? "") : count(stages.length, "open milestone");
  const lead =
    stages.length > 0
      ? `${capitalise(count(waiting.length, "branch", "branches"))} still to land for ${scope}.`
      : "The tracker has no open milestones.";
  return {
    document: [
      paragraph(lead),
      ...stages.flatMap((stage) => describe(project, stage)),
      ...waiting.slice(0, 1).map(({ path }) => next("To look at one", `branch-info ${typedPlace(project, path)}`)),
    ],
    result: {
      milestones: stages.map(({ milestone, tickets }) => ({
        ...milestone,
        tickets: tickets.map(({ branches, ...ticket }) => ({
          ...ticket,
          branches: branches.map(({ branch, state, toLand }) => ({
            path: branch.path,
            state,
            deleted: branch.deleted !== undefined,
            toLand,
          })),
        })),
      })),
    },
  };
}

function choose(milestones: Milestone[], name: string): Milestone[] {
  const due = (milestone: Milestone): number => milestone.due ?? Number.MAX_SAFE_INTEGER;
  if (name === "") return milestones.filter(({ completed }) => !completed).sort((a, b) => due(a) - due(b));
  const named =
    milestones.find((each) => each.name === name) ??
    milestones.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (named) return [named];
  const suggestion = didYouMean(
    nearest(
      name,
      milestones.map((each) => each.name),
    ),
  );
  throw new CommandError(
    "not-found",
    line`There is no milestone ${code(name)}.${suggestion}`,
    next("To see the open ones", "roadmap"),
  );
}

/** Deleted branches count, since most are deleted once they land. One that was renamed or brought back counts once. */
function branchesByTicket({ history, path }: Project): Map<number, { branch: Branch }[]> {
  const carriedOn = ({ deleted, copies }: Branch): boolean =>
    copies.some(({ created }) => deleted !== undefined && deleted <= created);
  const pairs = history
    .everyBranch(path)
    .filter((branch) => !carriedOn(branch))
    .flatMap((branch) => ticketsOf(history, branch).map((ticket) => ({ ticket, branch })));
  return Map.groupBy(pairs, ({ ticket }) => ticket);
}

async function progressOf(estimate: LogEstimate, branch: Branch): Promise<BranchProgress> {
  const state = await estimate.stateOf(branch);
  const { upstream } = ownHistoryOf(branch);
  const heldUpInParent =
    state === "merged" && upstream?.kind === "branch" && (await progressOf(estimate, upstream)).toLand;
  const unfinished = (state === "unmerged" || state === "orphaned") && branch.deleted === undefined;
  return { branch, state, toLand: unfinished || heldUpInParent };
}

function branchesToLand({ tickets }: Stage): Branch[] {
  return tickets.flatMap(({ branches }) => branches.filter(({ toLand }) => toLand).map(({ branch }) => branch));
}

function describe(project: Project, stage: Stage): Block[] {
  const { milestone, tickets } = stage;
  const open = tickets.filter(({ closed }) => !closed).length;
  const due = milestone.due === undefined ? "" : ` It is due on ${formatDay(milestone.due)}.`;
  const waiting = count(new Set(branchesToLand(stage)).size, "branch", "branches");
  const rows = tickets.map(({ number, url, title, closed, branches }) => [
    link(`#${number}`, url),
    title,
    closed ? "closed" : "open",
    branches.length > 0
      ? joinLines(
          branches.map((each) => line`${branchLink(project, each.branch)} (${progressWords(each)})`),
          ", ",
        )
      : "none",
  ]);
  return [
    heading(milestone.name),
    paragraph(
      line`${link(capitalise(count(tickets.length, "ticket")), milestone.url)}, ${open || "none"} open, with ${waiting} to land.${due}`,
    ),
    ...(rows.length > 0 ? [table(["Ticket", "Title", "Status", "Branches"], rows)] : []),
  ];
}

function progressWords({ branch, state, toLand }: BranchProgress): string {
  if (state === "merged" && toLand) return "merged into its parent, which has not landed";
  return branch.deleted === undefined ? state : `${state}, deleted`;
}
