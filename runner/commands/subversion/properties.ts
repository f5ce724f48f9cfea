import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation, type Location, relativeTo } from "../../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../../src/conventions/url.ts";
import { code, codeBlock, line, next, paragraph, table } from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { didYouMean, nearest } from "../../../src/nearest.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { locationLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { readProperties } from "../../svn/read-tree.ts";
import { depthOption } from "./list.ts";

interface Found {
  project: Project;
  location: Location;
  /** Paths are relative to `location`. */
  properties: { path: string; name: string; value: string }[];
}

export async function propget(context: Context, { args, options }: Command<"propget">): Promise<Outcome> {
  const found = await findProperties(context, args.target, options);
  const { project, location } = found;
  const properties = found.properties.filter(({ name }) => name === args.property);
  if (properties.length > 0) return show({ ...found, properties }, true);
  const suggestion = nearest(
    args.property,
    found.properties.map(({ name }) => name),
  );
  throw new CommandError(
    "not-found",
    line`${locationLink(project, location)} has no property ${code(args.property)}.${didYouMean(suggestion)}`,
    next("To see those that it has", `proplist ${typedPlace(project, location.path)}`),
  );
}

export async function proplist(context: Context, { args, options }: Command<"proplist">): Promise<Outcome> {
  return show(await findProperties(context, args.target, options), options.verbose);
}

async function findProperties(
  context: Context,
  typed: string | undefined,
  options: Command<"propget">["options"],
): Promise<Found> {
  const place = await findPlace(context, typed);
  const { project } = place;
  const { repository } = project;
  const location = pin(context, place, options.revision);
  await requireKind(project, location);
  const operands = [repository.pinnedUrl(location)];
  const byUrl = await readProperties(repository.svn, { operands }, [depthOption(options, "empty")]);
  const top = parseSvnUrl(repository.url(location.path))?.path ?? "";
  const properties = Array.from(byUrl).flatMap(([url, values]) =>
    Array.from(values, ([name, value]) => ({
      path: relativeTo(parseSvnUrl(url)?.path ?? "", top) || ".",
      name,
      value: name === "svn:mergeinfo" ? context.access.visibility().redactMergeinfo(value) : value,
    })),
  );
  return { project, location, properties };
}

function show({ project, location, properties }: Found, withValues: boolean): Outcome {
  const lead = line`${capitalise(count(properties.length, "property", "properties"))} in ${locationLink(project, location)}.`;
  const values = properties.flatMap(({ path, name, value }) => [
    paragraph(path === "." ? line`${code(name)}:` : line`${code(name)} on ${code(path)}:`),
    codeBlock(value),
  ]);
  const names = table(
    ["Path", "Property"],
    properties.map(({ path, name }) => [code(path), code(name)]),
  );
  return {
    document: [
      paragraph(lead),
      ...(withValues || properties.length === 0 ? values : [names]),
      next("To change one", "help propset"),
    ],
    result: { location: formatLocation(location), properties },
  };
}
