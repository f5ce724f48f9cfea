import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { compilePattern, compileUserPatterns } from "../../../src/commands/pattern.ts";
import { type Block, code, type Inline, line, list, next, paragraph, table } from "../../../src/document/document.ts";
import { authorName, capitalise, commitDay, count, ticketList } from "../../../src/document/wording.ts";
import type { Branch } from "../../../src/history/branch.ts";
import { lastCommitOf, ownerOf, ticketsOf } from "../../../src/history/branch-facts.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { branchStatuses } from "../../merge-status/by-log.ts";
import { findProject } from "../../places/find-place.ts";
import { keywordUrl, placeLink, revisionLink } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { unseenCopies } from "../../styles/unseen-copies.ts";

type Options = Command<"branch-list">["options"];

interface Listed {
  project: Project;
  branch: Branch;
  owner: string;
  peg: number | undefined;
}

export async function branchList(context: Context, { args, options }: Command<"branch-list">): Promise<Outcome> {
  const matches = filterFor(options, context.person.id);
  const targets = await Promise.all(
    (args.project.length > 0 ? args.project : [undefined]).map((each) => findProject(context, each)),
  );
  const listed = targets
    .flatMap(({ project, peg }) =>
      project.history
        .liveBranches(project.path, peg)
        .map((branch) => ({ project, branch, peg, owner: ownerOf(project.history, branch) })),
    )
    .filter(matches);

  const unfiltered = !options["show-all"] && options.user.length === 0 && options.only.length === 0;
  const own = unfiltered && targets.every(({ project }) => namesOwners(project));
  const where = targets.map(({ project, peg }) => `fcm:${project.name}@${peg ?? project.history.head}`).join(", ");
  const lead = line`${capitalise(count(listed.length, "branch", "branches"))}${own ? " of yours" : ""} in ${code(where)}.`;
  const [first] = listed;
  const hint = first
    ? next("To look at one", `branch-info ${keywordUrl(first.project, first.branch.path)}`)
    : unfiltered && !own
      ? next("To create one", "branch-create NAME")
      : next(
          "To see everybody's",
          ["branch-list --show-all", ...targets.map(({ project }) => `fcm:${project.name}`)].join(" "),
        );
  const unseen = targets.map(({ project }) => unseenCopies(project)).flatMap((note) => (note ? [paragraph(note)] : []));
  const body = first ? [listing(listed, options)] : [];
  const statuses = await Promise.all(
    targets.map(({ project, peg }) => {
      const branches = listed
        .filter((each) => each.project === project && each.peg === undefined)
        .map(({ branch }) => branch);
      return options.verbose && peg === undefined ? branchStatuses(project, branches, context.progress) : [];
    }),
  );
  const details = new Map(statuses.flat().map((status) => [status.path, status]));
  return {
    document: options.quiet && first ? body : [paragraph(lead), ...unseen, ...body, hint],
    result: {
      branches: listed.map(({ branch, owner }) => ({ ...details.get(branch.path), path: branch.path, owner })),
    },
  };
}

/** Where a branch's path names no owner, as in Rose's suites or a plain project, everybody's are listed. */
function namesOwners({ history, settings }: Project): boolean {
  return settings.style === "fcm" && history.layout["level-owner-branch"] !== undefined;
}

/** As in FCM, `--only` overrides `--show-all`, which overrides `--user`. */
function filterFor(options: Options, caller: string): (listed: Listed) => boolean {
  if (options.only.length === 0) {
    const isWanted = compileUserPatterns(options["show-all"] ? [] : options.user);
    return ({ project, owner }: Listed): boolean =>
      options["show-all"] || options.user.length > 0 ? isWanted(owner) : owner === caller || !namesOwners(project);
  }
  const rules = options.only.map((rule) => {
    const [, depth, pattern] = /^([1-9]\d*):(.*)$/s.exec(rule) ?? [];
    if (pattern === undefined)
      throw new CommandError("usage", line`Write ${code("--only")} as DEPTH:PATTERN, such as ${code("1:dev")}.`);
    return { level: Number(depth) - 1, matches: compilePattern(pattern, "anywhere") };
  });
  const levels = [...Map.groupBy(rules, ({ level }) => level)];
  return ({ branch }: Listed): boolean => {
    const names = branch.name.split("/");
    return levels.every(
      ([level, alternatives]) =>
        level >= names.length || alternatives.some(({ matches }) => matches(names[level] ?? "")),
    );
  };
}

function listing(listed: Listed[], options: Options): Block {
  const name = ({ project, branch }: Listed): Inline =>
    options.url ? code(project.repository.url(branch.path)) : placeLink(project, branch.path);
  if (!options.verbose) return list(listed.map(name));
  const rows = listed.map((each) => {
    const { project, branch, peg } = each;
    const { revision, author, date } = lastCommitOf(project.history, branch, peg);
    return [
      name(each),
      revisionLink(project, revision),
      authorName(author),
      commitDay(date),
      ticketList(ticketsOf(project.history, branch)),
    ];
  });
  return table(["Branch", "Last commit", "Author", "Date", "Tickets"], rows);
}
