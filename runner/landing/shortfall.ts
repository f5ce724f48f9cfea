import type { FileChange } from "../../src/changes/change.ts";
import { code, firstFew, type Line, line } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import type { Branch } from "../../src/history/branch.ts";
import { lineFor, type OwnersLine, userCalled } from "../../src/landing/owners.ts";
import { everyone, personCalled } from "../config/people.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { pathsToOwn, readOwners } from "./owned-files.ts";
import type { RuledBranch } from "./rules-for.ts";

const FILES_SHOWN = 3;

/** Something under review, whether a branch or a pending change. */
export interface Case {
  /** What a sentence calls it. */
  name: Line;
  ruled: RuledBranch[];
  /** Those whose approval counts. */
  approvers: string[];
  authors: string[];
  changesTo(branch: Branch): Promise<FileChange[]>;
  writersOf(path: string): string[];
}

/** A sentence for each approval that the rules still ask for. */
export async function shortfall(context: Context, project: Project, review: Case): Promise<Line[]> {
  const { name, ruled, approvers } = review;
  const short = Math.max(0, ...ruled.map(({ rules }) => rules.approvals)) - approvers.length;
  const more = approvers.length > 0 ? "more approval" : "approval";
  const missing = short > 0 ? [line`${name} needs ${count(short, more)}.`] : [];
  for (const { branch: place, rules } of ruled) {
    // A branch that the change itself makes has no owners yet.
    const branch = project.history.branchAt(place.path);
    if (!branch) continue;
    for (const file of rules.owners) missing.push(...(await missingOwners(context, project, review, branch, file)));
  }
  return missing;
}

async function missingOwners(
  { config }: Context,
  project: Project,
  review: Case,
  branch: Branch,
  fileName: string,
): Promise<Line[]> {
  const [file, changes] = await Promise.all([readOwners(project, branch, fileName), review.changesTo(branch)]);
  if (!file) {
    if (changes.some(({ path, action }) => path === fileName && action === "added")) return [];
    const where = code(keywordUrl(project, branch.path));
    return [line`The owners file ${code(fileName)} is not in ${where}. Add it first, or have the rule corrected.`];
  }
  const users = everyone(config).map(({ id }) => id);
  const ownersOn = (found: OwnersLine): string[] => found.owners.map((owner) => userCalled(owner, users) ?? owner);
  const byLine = Map.groupBy(await pathsToOwn(project, branch, changes), (path) => lineFor(file, path));
  return Array.from(byLine).flatMap(([found, paths]) => {
    const owners = found ? ownersOn(found) : [];
    if (owners.length === 0 || owners.some((owner) => review.approvers.includes(owner))) return [];
    const unsigned = paths.filter((path) => {
      const writers = review.writersOf(path);
      return writers.length === 0 || !writers.every((writer) => owners.includes(writer));
    });
    if (unsigned.length === 0) return [];
    const files = firstFew(unsigned, FILES_SHOWN, (path) => code(path || "."));
    const able = owners.filter((owner) => personCalled(config, owner) && !review.authors.includes(owner));
    const stuck =
      able.length > 0
        ? ""
        : " No owner can give it, since each is an author or is unknown to the bot. It is enough that one makes the last edit to each file.";
    return [line`${review.name} needs the approval of ${oneOf(able.length > 0 ? able : owners)} for ${files}.${stuck}`];
  });
}

function oneOf(people: string[]): string {
  return people.length > 1 ? `one of ${people.slice(0, -1).join(", ")} or ${people.at(-1)}` : people.join();
}
