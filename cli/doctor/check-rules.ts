import { z } from "zod";
import { readOwners } from "../../runner/approvals/missing-approvals.ts";
import type { Config } from "../../runner/config/load-config.ts";
import { everyone, personCalled } from "../../runner/config/people.ts";
import { suggest } from "../../runner/config/read-settings.ts";
import type { Project } from "../../runner/repositories/project.ts";
import type { Finding } from "../../runner/services/service.ts";
import { count } from "../../src/document/wording.ts";
import type { Branch } from "../../src/history/branch.ts";
import { userCalled } from "../../src/landing/owners.ts";
import { matchesBranch, type Rule } from "../../src/landing/rules.ts";
import { atLeast, type Person, roleIn } from "../../src/roles.ts";
import { failed, ok } from "./findings.ts";

/** The mistakes in a project's rules that only its repository reveals. Each would leave work unguarded, or stuck. */
export async function checkRules(config: Config, project: Project): Promise<Finding[]> {
  const { rules } = project.settings;
  if (rules.length === 0) return [];
  const reviewers = everyone(config).flatMap((person) => (mayApprove(person, project) ? person.id : []));
  const findings = [];
  for (const [index, rule] of rules.entries()) {
    const mistakes = await mistakesIn(config, project, rule, reviewers);
    findings.push(
      ...mistakes.map(([key, problem]) =>
        failed(z.core.toDotPath(["projects", project.name, "rules", index, key]), problem),
      ),
    );
  }
  return findings.length > 0 ? findings : [ok(`fcm:${project.name}`, `${count(rules.length, "rule")} in force.`)];
}

type Mistake = [key: keyof Rule, problem: string];

function mayApprove(person: Person | undefined, project: Project): boolean {
  return person !== undefined && atLeast(roleIn(person, project.name), "developer");
}

async function mistakesIn(config: Config, project: Project, rule: Rule, reviewers: string[]): Promise<Mistake[]> {
  const branches = project.history.branchesWithin(project.path).filter((branch) => branch.project === project.path);
  const names = branches.map(({ name }) => name);
  const mistakes = rule.into
    .filter((glob) => !branches.some((branch) => matchesBranch(glob, branch)))
    .map((glob): Mistake => ["into", `"${glob}" matches no branch, so it guards nothing.${suggest(glob, names)}`]);
  if (rule.approvals > reviewers.length && config.default_role !== "developer") {
    mistakes.push([
      "approvals",
      `asks for ${rule.approvals}, and ${count(reviewers.length, "person", "people")} can approve.`,
    ]);
  }
  const { owners } = rule;
  if (owners === undefined) return mistakes;
  for (const branch of branches.filter((each) => rule.into.some((glob) => matchesBranch(glob, each)))) {
    const problems = await problemsInOwners(config, project, branch, owners, reviewers);
    mistakes.push(...problems.map((problem): Mistake => ["owners", problem]));
  }
  return mistakes;
}

async function problemsInOwners(
  config: Config,
  project: Project,
  branch: Branch,
  name: string,
  reviewers: string[],
): Promise<string[]> {
  const file = await readOwners(project, branch, name);
  if (!file) return [`${branch.name} has no file ${name}, so nothing can land there until a change adds it.`];
  const at = (number: number): string => `${branch.name}/${name}, line ${number}:`;
  return [
    ...file.skipped.map((number) => `${at(number)} it is skipped, as on GitHub. A pattern cannot use !, [ ] or \\#.`),
    ...file.lines.flatMap(({ number, owners }) =>
      owners
        .filter((owner) => !mayApprove(personCalled(config, userCalled(owner, reviewers) ?? owner), project))
        .map((owner) => `${at(number)} "${owner}" is not a developer or a maintainer.${suggest(owner, reviewers)}`),
    ),
  ];
}
