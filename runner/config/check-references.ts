import { z } from "zod";
import { type Mistake, suggest } from "./read-settings.ts";
import type { Settings } from "./schema.ts";

type Reference = [path: string[], project: string];

/** Finds references to projects that do not exist. They would silently leave a role or a link without effect. */
export function checkReferences(settings: Settings): Mistake[] {
  const projects = Object.keys(settings.projects);
  const twins = projects.filter(
    (name, index) => projects.findIndex((other) => other.toLowerCase() === name.toLowerCase()) < index,
  );
  const dangling = referencesIn(settings).filter(([, project]) => !projects.includes(project));
  return [
    ...twins.map((name) => ({
      key: `projects.${name}`,
      problem: "differs from another project only in letter case, which keywords ignore. Rename one.",
    })),
    ...dangling.map(([path, project]) => ({
      key: z.core.toDotPath(path),
      problem: `there is no project "${project}".${suggest(project, projects) || ` The projects are ${projects.join(", ")}.`}`,
    })),
  ];
}

function referencesIn({ users, people, github, trac, redmine, slack, mattermost }: Settings): Reference[] {
  const ties = (path: string[], table: Record<string, readonly string[]> = {}): Reference[] =>
    Object.entries(table).flatMap(([place, projects]) => projects.map((name): Reference => [[...path, place], name]));
  const keys = (path: string[], table: object): Reference[] =>
    Object.keys(table).map((name) => [[...path, name], name]);
  return [
    ...Object.entries(users).flatMap(([id, { roles }]) => keys(["users", id, "roles"], roles)),
    ...Object.entries(people?.roles ?? {}).flatMap(([group, grant]) =>
      typeof grant === "string" ? [] : keys(["people", "roles", group], grant),
    ),
    ...ties(["github", "repos"], github?.repos),
    ...ties(["slack", "channels"], slack?.channels),
    ...ties(["mattermost", "channels"], mattermost?.channels),
    ...Object.entries({ trac, redmine }).flatMap(([service, sites = {}]) =>
      Object.entries(sites).flatMap(([site, { projects = [] }]) => ties([service, site], { projects })),
    ),
    ...Object.entries(trac ?? {}).flatMap(([site, { repositories }]) =>
      keys(["trac", site, "repositories"], repositories),
    ),
  ];
}
