import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { compileGlob, compileUserPatterns } from "../../../src/commands/pattern.ts";
import { wholeNumber } from "../../../src/commands/usage-errors.ts";
import { quoteWord } from "../../../src/commands/words.ts";
import { PROTECTED_OWNERS } from "../../../src/conventions/branch-name.ts";
import { type Block, code, codeBlock, joinLines, line, next, paragraph } from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import type { Branch } from "../../../src/history/branch.ts";
import { ownerOf } from "../../../src/history/branch-facts.ts";
import { limits } from "../../../src/limits.ts";
import { looksPrunable, type StaleBranch } from "../../../src/results/browsing.ts";
import { releaseMatcher } from "../../config/schema.ts";
import { planPruning } from "../../edits/plan-deletion.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { mayWritePath } from "../../jobs/may-write.ts";
import { restoreCommand } from "../../landing/after-commit.ts";
import { branchStatuses, idleDays } from "../../merge-status/by-log.ts";
import { assertNoOtherPending, propose } from "../../pending/propose.ts";
import { findBranch } from "../../places/find-branch.ts";
import { findProject } from "../../places/find-place.ts";
import { branchLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { unseenCopies } from "../../styles/unseen-copies.ts";
import { consultTracker } from "./ask-tracker.ts";
import { branchesByOwner, changesSince, staleCsv, stateSummary } from "./stale-document.ts";

const DEFAULT_DAYS = 90;

export async function stale(context: Context, { args, options }: Command<"stale">): Promise<Outcome> {
  const days = wholeNumber("days", options.days) ?? DEFAULT_DAYS;
  const { project, peg } = await findProject(context, args.project);
  if (peg !== undefined)
    throw new CommandError("usage", "The report is of the project as it is today. Leave out the revision.");
  if (options.prune) assertNoOtherPending(context, project, "branch-delete");
  const named = await namedBranches(context, project, options.branch);
  const idle = idleBranches(project, days, options.user).filter((branch) => named.size === 0 || named.has(branch));
  const passedOver = describePassedOver(project, [...named.difference(new Set(idle))]);
  const statuses = await branchStatuses(project, idle, context.progress);
  statuses.sort((a, b) => a.owner.localeCompare(b.owner, "en") || b.idleDays - a.idleDays);
  if (options.prune) return prune(context, project, statuses, passedOver);

  const { branches, notes } = await withTicketStates(context, project, statuses);
  const result = { branches };
  if (options.json || options.format === "json")
    return { document: [codeBlock(JSON.stringify(result, null, 2))], result };
  if (options.csv || options.format === "csv") return { document: [codeBlock(staleCsv(branches))], result };

  const { job } = context;
  const scheduled = job.request.sender.service === "schedule";
  const users = options.user.flatMap((user) => ["--user", quoteWord(user)]);
  const chosen = [...named].flatMap(({ path }) => ["--branch", typedPlace(project, path)]);
  const again = ["stale", `fcm:${project.name}`, "--days", days, ...users, ...chosen].join(" ");
  const unseen = unseenCopies(project);
  const found = capitalise(count(branches.length, "stale branch", "stale branches"));
  return {
    document: [
      paragraph(line`${found} in ${code(`fcm:${project.name}`)}, with no commit for ${days} days or more.`),
      ...(unseen ? [paragraph(unseen)] : []),
      ...passedOver,
      ...stateSummary(branches),
      ...(scheduled && job.state.lastReport ? changesSince(job.state.lastReport, branches) : []),
      ...notes,
      ...branchesByOwner(project, branches),
      ...(branches.length > 0 ? [next("For a spreadsheet", `${again} --csv`)] : []),
      ...(branches.some(looksPrunable) ? [next("To preview deleting those that can go", `${again} --prune`)] : []),
    ],
    result,
    remember: scheduled
      ? { lastReport: Object.fromEntries(branches.map(({ name, state }) => [name, state])) }
      : undefined,
  };
}

async function namedBranches(context: Context, project: Project, names: string[]): Promise<Set<Branch>> {
  const named = new Set<Branch>();
  for (const name of names) {
    const { branch, peg, path = branch.path } = await findBranch(context, name);
    if (branch.kind !== "branch" || branch.project !== project.path || path !== branch.path || peg !== undefined) {
      const cause = line`${code("--branch")} takes a whole branch of ${code(`fcm:${project.name}`)} as it is today, and ${code(name)} is not one.`;
      throw new CommandError("usage", cause, next("To see the stale branches", `stale fcm:${project.name}`));
    }
    named.add(branch);
  }
  return named;
}

function describePassedOver(project: Project, branches: Branch[]): Block[] {
  if (branches.length === 0) return [];
  const names = joinLines(
    branches.map((branch) => branchLink(project, branch)),
    ", ",
  );
  return [paragraph(line`Left out, as too recently changed or not covered by this report: ${names}.`)];
}

function idleBranches(project: Project, days: number, users: string[]): Branch[] {
  const { history, settings } = project;
  const isWanted = compileUserPatterns(users);
  const ignored = settings.stale_ignore.map(compileGlob);
  const isRelease = releaseMatcher(settings);
  return history.liveBranches(project.path).filter((branch) => {
    const owner = ownerOf(history, branch);
    const spellings = [branch.name, branch.path, branch.path.slice(project.path.length).replace(/^\//, "")];
    const leftOut =
      PROTECTED_OWNERS.includes(owner) || isRelease(branch.name) || ignored.some((matches) => spellings.some(matches));
    return !leftOut && isWanted(owner) && idleDays(project, branch) >= days;
  });
}

async function withTicketStates(
  context: Context,
  project: Project,
  statuses: StaleBranch[],
): Promise<{ branches: StaleBranch[]; notes: Block[] }> {
  const numbers = [...new Set(statuses.flatMap(({ tickets }) => tickets))];
  if (numbers.length === 0) return { branches: statuses, notes: [] };
  const { answer = [], notes } = await consultTracker(context, project, (tracker) => tracker.tickets(numbers));
  const closed = new Map(answer.map((ticket) => [ticket.number, ticket.closed]));
  const branches = statuses.map((branch) => {
    const states = branch.tickets.map((number) => closed.get(number));
    const unknown = states.length === 0 || states.includes(undefined);
    return { ...branch, ticketsClosed: states.includes(false) ? false : unknown ? null : true };
  });
  return { branches, notes };
}

async function prune(
  context: Context,
  project: Project,
  statuses: StaleBranch[],
  passedOver: Block[],
): Promise<Outcome> {
  const deletable = statuses.filter(({ path }) => mayWritePath(context, project, path, true));
  // Those that look merged by the log go first. The rest are compared too, since work can be copied over by hand.
  const ranked = deletable.toSorted(
    (a, b) => Number(looksPrunable(b)) - Number(looksPrunable(a)) || b.idleDays - a.idleDays,
  );
  const candidates = ranked.flatMap(({ path }) => project.history.branchAt(path) ?? []);
  const { change, notes, left } = await planPruning(project, candidates, "", context.progress);
  notes.push(...passedOver);
  const others = statuses.length - deletable.length;
  if (others > 0)
    notes.push(paragraph(`It leaves ${count(others, "stale branch", "stale branches")} that you may not delete.`));
  const [first] = change.branches;
  if (first === undefined) {
    const lead = "Nothing to prune: none of the stale branches that you may delete is safe to lose.";
    return {
      document: [paragraph(lead), ...notes, next("To see the stale branches", `stale fcm:${project.name}`)],
      result: { changes: [], confirm: null },
    };
  }

  const cap = `One prune takes at most ${limits.branchesPerPrune}${left > 0 ? `, which leaves ${left} for another` : ""}.`;
  const restore = `/fcm ${restoreCommand(project, first, change.asOf)}`;
  return propose(context, project, change, {
    notes: [
      paragraph(`Each is empty or has landed, as its contents show, and has no live children. ${cap}`),
      paragraph(line`A deleted branch can be brought back, as in ${code(restore)}`),
      ...notes,
    ],
  });
}
