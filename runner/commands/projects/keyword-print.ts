import type { Command } from "../../../src/commands/catalogue.ts";
import { parseSvnUrl } from "../../../src/conventions/url.ts";
import { codeBlock, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findProject } from "../../places/find-project.ts";
import { pastMirror } from "../../places/past-mirror.ts";
import { type ConfiguredProject, folderOf, type Project } from "../../repositories/project.ts";

const IMPLIED = [
  ["br", "branch"],
  ["tg", "tag"],
  ["tr", "trunk"],
] as const;

/** As in FCM, revision keywords are shown only for a named project. */
export async function keywordPrint(context: Context, { args, options }: Command<"keyword-print">): Promise<Outcome> {
  const { access } = context;
  const named = args.target === undefined ? undefined : (await findProject(context, args.target)).project;
  const projects = named ? [named] : access.revealAll();
  const opened = options.verbose ? await Promise.all(projects.map((project) => access.open(project))) : [];

  const primary = projects.map(({ name, settings }) => [name, settings.url.replace(/\/+$/, "")] as const);
  const others = [...opened.flatMap(impliedKeywords), ...projects.flatMap((project) => siteAliases(context, project))];
  const revisions = [...(named?.keywords ?? [])].sort((a, b) => a[1] - b[1]);
  const lines = [
    ...primary.map(([name, url]) => `location{primary}[${name}] = ${url}`),
    ...others.map(([name, url]) => `location[${name}] = ${url}`),
    ...revisions.map(([keyword, revision]) => `revision[${named?.name}:${keyword}] = ${revision}`),
  ];
  const lead = named
    ? `fcm:${named.name} has ${count(revisions.length, "revision keyword")}.`
    : `You can read ${count(projects.length, "project")}. Name one to see its revision keywords.`;
  return {
    document: [
      paragraph(lead),
      codeBlock(lines.join("\n")),
      ...projects.slice(0, 1).map(({ name }) => next("To see its branches", `branch-list --show-all fcm:${name}`)),
    ],
    result: { locations: Object.fromEntries([...primary, ...others]), revisions: Object.fromEntries(revisions) },
  };
}

function impliedKeywords(project: Project): (readonly [string, string])[] {
  return ["-", "_"].flatMap((joiner) =>
    IMPLIED.map(
      ([suffix, kind]) => [project.name + joiner + suffix, project.repository.url(folderOf(project, kind))] as const,
    ),
  );
}

/** A site's own keywords for places inside a project. */
function siteAliases(context: Context, project: ConfiguredProject): [string, string][] {
  const { access, config } = context;
  return [...config.siteKeywords.locations].filter(([name, location]) => {
    const url = parseSvnUrl(location);
    return !access.find(name) && url && access.holderOf(pastMirror(context, url))?.name === project.name;
  });
}
