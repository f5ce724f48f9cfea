import type { Command } from "../../../src/commands/catalogue.ts";
import { relativeTo } from "../../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../../src/conventions/url.ts";
import { codeBlock, line, link, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { resolveMirror } from "../../places/absolute-place.ts";
import { browserUrl } from "../../places/browser-url.ts";
import { findPlace, findProject, pin, requireKind } from "../../places/find-place.ts";
import { keywordUrl, placeLink, typedPlace } from "../../places/names.ts";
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
    return !access.find(name) && url && access.holderOf(resolveMirror(context, url))?.name === project.name;
  });
}

export async function locLayout(context: Context, { args, options }: Command<"loc-layout">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project } = place;
  const { history, repository } = project;
  const location = pin(context, place);
  await requireKind(project, location);
  const placement = history.place(location.path, location.revision);
  const home = placement?.project ?? project.path;

  // These are FCM's names.
  const fields = {
    target: args.target ?? ".",
    url: repository.pinnedUrl(location),
    root: repository.root,
    path: location.path,
    peg_rev: location.revision,
    project: home.slice(1),
    branch: placement && relativeTo(placement.path, home),
    branch_category: placement?.kind,
    branch_owner: placement?.owner,
    sub_tree: placement && relativeTo(location.path, placement.path),
  };
  const shown = Object.entries({ ...fields, ...(options.verbose && history.layout) });
  const text = shown.flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`.trimEnd())).join("\n");
  const where = placement
    ? `in the ${placement.kind === "trunk" ? "trunk" : `${placement.kind} ${placement.name}`}`
    : "above every branch";
  return {
    document: [
      paragraph(line`${placeLink(project, location.path)} is ${where}.`),
      codeBlock(text),
      next("To list it", `list ${typedPlace(project, location.path, place.peg)}`),
    ],
    result: fields,
  };
}

export async function browse(context: Context, { args }: Command<"browse">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project, path, peg } = place;
  await requireKind(project, pin(context, place));
  const url = browserUrl(context, project, path, peg);
  return {
    document: [
      paragraph(line`Browse ${link(keywordUrl(project, path), url)}`),
      next("To list it here", `list ${typedPlace(project, path, peg)}`),
    ],
    result: { url },
  };
}
