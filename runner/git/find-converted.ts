import { CommandError } from "../../src/command-error.ts";
import { namesLocation, namesPath } from "../../src/conventions/git-names.ts";
import type { Location } from "../../src/conventions/paths.ts";
import { code, firstFew, type Line, line } from "../../src/document/document.ts";
import { firstLine } from "../../src/document/wording.ts";
import { SECOND } from "../../src/time.ts";
import { locationLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { GitCommit } from "./remote/remote.ts";

/** The trunk as Git has it. */
export interface Conversion {
  /** The Git branch. */
  name: string;
  commits: readonly GitCommit[];
  /** The Subversion repository's. */
  uuid: string;
}

export interface ConversionQuery {
  location: Location;
  /** Why it is needed, as in "The branch left from". */
  because: Line;
  /** The id of its tree, which can take a dump to learn. */
  tree(): Promise<string>;
}

/** The one commit that stands for a revision of the trunk: by its `git-svn-id`, by its path and tree, or by its tree. */
export async function findConverted(
  project: Project,
  conversion: Conversion,
  query: ConversionQuery,
): Promise<GitCommit> {
  const { location } = query;
  const { date, message } = project.history.whole.commit(location.revision);
  const isDated = ({ time }: GitCommit): boolean => time === Math.floor(date / SECOND);
  const identified = conversion.commits.filter(({ id }) => namesLocation(id, conversion.uuid, location));
  if (identified[0] && identified.length === 1 && isDated(identified[0])) return identified[0];

  const tree = await query.tree();
  const alike = conversion.commits.filter((commit) => commit.tree === tree);
  const onPath = alike.filter(({ id }) => id && namesPath(id, location.path));
  const latest = latestUpTo(conversion, location);
  const rules = [
    // A mirror that was filtered keeps the UUID and the dates, but not the numbers.
    onPath.filter(isDated),
    identified,
    // An earlier revision will do only if the conversion has none in between.
    onPath.filter((commit) => commit.id?.uuid !== conversion.uuid || commit === latest),
    alike.filter(({ id }) => !id),
  ];
  // A trunk comes back to an earlier tree when a change is reverted, or touches only properties.
  const candidates = narrow(rules.find(({ length }) => length > 0) ?? [], [
    (commit) => commit.tree === tree,
    isDated,
    ({ subject }) => subject === firstLine(message),
    ({ id }) => id?.revision === location.revision,
  ]);
  if (candidates[0] && candidates.length === 1) return candidates[0];
  throw notFound(project, conversion, query, candidates);
}

/** The newest commit whose line names the repository and the path, and no later revision. */
function latestUpTo({ commits, uuid }: Conversion, { path, revision }: Location): GitCommit | undefined {
  return commits.find(({ id }) => id?.uuid === uuid && id.revision <= revision && namesPath(id, path));
}

/** Applies each test that some of the commits pass. */
function narrow(commits: readonly GitCommit[], tests: ((commit: GitCommit) => boolean)[]): readonly GitCommit[] {
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), commits);
}

function notFound(
  project: Project,
  conversion: Conversion,
  query: ConversionQuery,
  alike: readonly GitCommit[],
): CommandError {
  const { location, because } = query;
  const lead = line`${because} ${locationLink(project, location)}`;
  const trunk = code(conversion.name);
  if (alike.length > 0) {
    const names = firstFew(alike, ({ commit }) => code(commit.slice(0, 10)));
    const cause = line`${lead}, and ${alike.length} commits on ${trunk} could stand for that: ${names}.`;
    const fix = "The bot will not guess the base. Merge a later revision of the trunk, and add --squash.";
    return new CommandError("not-found", line`${cause} ${fix}`);
  }
  const newest = latestUpTo(conversion, { ...location, revision: Number.POSITIVE_INFINITY })?.id;
  const behind = newest && newest.revision < location.revision ? ` The conversion ends at r${newest.revision}.` : "";
  const cause = line`${lead}, and no commit on ${trunk} has that revision's ${code("git-svn-id")} line, or can stand for it by its tree.`;
  const fix = "The bot will not guess the base. An administrator can bring the conversion up to date.";
  return new CommandError("not-found", line`${cause}${behind} ${fix}`);
}
