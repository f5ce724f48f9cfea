import { fillBrowserTemplate } from "../../src/conventions/browser-template.ts";
import { encodePath } from "../../src/conventions/paths.ts";
import { keywordsAt } from "../../src/conventions/site-keywords.ts";
import { consolePath } from "../../src/document/console-path.ts";
import { consoleAddress } from "../config/load-config.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";

/** Where people browse a path: the site's own template, the project's Trac, the console, or else FCM's default. */
export function browserUrl(context: Context, project: Project, path: string, revision?: number): string {
  const { own, template } = templateFor(context, project, path, revision);
  const trac = tracSite(context, project);
  const inTrac =
    trac &&
    `${trac}/browser${encodePath(tracPath(context, project, path))}${revision === undefined ? "" : `?rev=${revision}`}`;
  const inConsole =
    consoleAddress(context.config) + consolePath({ to: "source", project: project.name, path, revision });
  const preferred = [own ? template : undefined, inTrac, context.config.public_url ? inConsole : template];
  return preferred.find(isWebUrl) ?? inConsole;
}

/** The address of a Trac wiki link, such as `diff:…`, on the site that shows a path. */
export function tracUrl(context: Context, project: Project, path: string, wikiLink: string): string | undefined {
  const [, templated] = /^(.+)\/intertrac\//.exec(templateFor(context, project, path).template ?? "") ?? [];
  const site = [tracSite(context, project), templated].find(isWebUrl);
  return site && `${site}/intertrac/${encodePath(wikiLink).replace(/%3A|%40/g, decodeURIComponent)}`;
}

/** A path as Trac writes it: after the repository's name, unless that is its default one. */
export function tracPath({ services }: Context, project: Project, path: string): string {
  const repository = services.trackerOf(project.name)?.repositoryOf?.(project.name);
  return repository ? `/${repository}${path}` : path;
}

function tracSite({ services }: Context, project: Project): string | undefined {
  return services.trackerOf(project.name)?.browserUrl?.replace(/\/$/, "");
}

function templateFor(
  { config }: Context,
  project: Project,
  path: string,
  revision?: number,
): { own: boolean; template: string | undefined } {
  const { browser } = config.siteKeywords;
  const names = ["", ...keywordsAt(config.siteKeywords, project.url).reverse(), project.name.toLowerCase()];
  const settings = new Map(names.flatMap((name) => [...(browser.get(name) ?? [])]));
  const withoutUser = project.repository.url(path).replace(/\/\/[^/@]*@/, "//");
  return { own: settings.size > 0, template: fillBrowserTemplate(settings, withoutUser, revision) };
}

function isWebUrl(url: string | undefined): boolean {
  return url !== undefined && /^https?:\/\//i.test(url) && URL.canParse(url);
}
