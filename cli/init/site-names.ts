import { keywordsAt, type SiteKeywords } from "../../src/conventions/site-keywords.ts";
import { parseSvnUrl } from "../../src/conventions/url.ts";
import type { RepositoryScan } from "./scan-repository.ts";

type Projects = RepositoryScan["projects"];

/** Calls each project what the site's keywords do. The others keep their names, unless the site uses those elsewhere. */
export function useSiteNames(found: Projects, keywords: SiteKeywords): { projects: Projects; unnamed: Projects } {
  const taken = new Set(keywords.locations.keys());
  const unnamed: Projects = [];
  const projects = found.map((project) => {
    const keyword = keywordsAt(keywords, parseSvnUrl(project.url)).find((name) => /^[\w.-]+$/.test(name));
    if (keyword !== undefined) return { ...project, name: keyword };
    let { name } = project;
    for (let copy = 2; taken.has(name); copy++) name = `${project.name}_${copy}`;
    taken.add(name);
    unnamed.push({ ...project, name });
    return { ...project, name };
  });
  return { projects, unnamed };
}
