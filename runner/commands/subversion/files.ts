import type { z } from "zod";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation, type Location } from "../../../src/conventions/paths.ts";
import { decodeForDisplay, looksBinary } from "../../../src/decode-text.ts";
import { codeBlock, line, next, paragraph } from "../../../src/document/document.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { resolveRange } from "../../../src/history/revisions.ts";
import { type blameResultSchema, type catResultSchema, commitHeadline } from "../../../src/results/browsing.ts";
import { diffFlags } from "../../diffs/show-comparison.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { locationLink, placeLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { SvnError } from "../../svn/svn-error.ts";
import { child, readXml } from "../../svn/xml.ts";

export async function cat(context: Context, { args, options }: Command<"cat">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const location = pin(context, place, options.revision);
  const { bytes, text } = await readFile(place.project, location);
  const lead = line`${locationLink(place.project, location)} has ${count(bytes, "byte")}${text === null ? ", and is binary" : ""}.`;
  return {
    document: [
      paragraph(lead),
      ...(text ? [codeBlock(text)] : []),
      next("To see its history", `log ${typedPlace(place.project, location.path, location.revision)}`),
    ],
    result: { location: formatLocation(location), bytes, text } satisfies z.infer<typeof catResultSchema>,
  };
}

/** A file's size and, unless it is binary, its text. A second call is made only to explain a failure. */
export async function readFile(project: Project, location: Location): Promise<{ bytes: number; text: string | null }> {
  try {
    const contents = await project.repository.contents(location);
    return { bytes: contents.length, text: looksBinary(contents) ? null : decodeForDisplay(contents) };
  } catch (error) {
    if (!(error instanceof SvnError) || error.transient || (await requireKind(project, location)) === "file")
      throw error;
    const listIt = next("To see what is in it", `list ${typedPlace(project, location.path)}`);
    throw new CommandError("usage", line`${placeLink(project, location.path)} is a folder.`, listIt);
  }
}

export async function blame(context: Context, { args, options }: Command<"blame">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project } = place;
  const { history, keywords, repository } = project;
  const [one, other] = options.revision === undefined ? [] : resolveRange(options.revision, keywords, history);
  const location = pin(context, place, one === undefined ? undefined : Math.max(one, other ?? 0));
  const since = one === undefined || other === undefined ? 1 : Math.min(one, other, location.revision);
  const flags = diffFlags(options.extensions);

  const { text } = await readFile(project, location);
  if (text === null)
    throw new CommandError("usage", line`${locationLink(project, location)} is binary, so it has no lines.`);
  const call = {
    args: ["blame", "--force", `--revision=${since}:${location.revision}`, ...flags],
    operands: [repository.pinnedUrl(location)],
  };
  const texts = text.split(/\r\n|\r|\n/);
  const lines = (await readXml(repository.svn, call, "entry")).map((entry, index) => {
    const revision = Number(child(entry, "commit")?.attributes.revision) || null;
    return { revision, author: revision === null ? null : history.commit(revision).author, text: texts[index] ?? "" };
  });

  const revisions = [...new Set(lines.flatMap(({ revision }) => revision ?? []))].sort((a, b) => b - a);
  const commits = revisions.map((revision) => commitHeadline(history.commit(revision)));

  const width = lines.reduce((widest, { author }) => Math.max(widest, (author || "-").length), 0);
  const rows = lines.map(
    ({ revision, author, text }) =>
      `${String(revision ?? "-").padStart(String(location.revision).length)} ${(author || "-").padEnd(width)}  ${text}`,
  );
  return {
    document: [
      paragraph(line`${capitalise(count(lines.length, "line"))} in ${locationLink(project, location)}.`),
      ...(rows.length > 0 ? [codeBlock(rows.join("\n"))] : []),
      next("To read the messages", `log ${typedPlace(project, location.path, location.revision)}`),
    ],
    result: { location: formatLocation(location), lines, commits } satisfies z.infer<typeof blameResultSchema>,
  };
}
