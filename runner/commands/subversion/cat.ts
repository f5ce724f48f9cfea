import type { z } from "zod";
import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation, type Location } from "../../../src/conventions/paths.ts";
import { decodeForDisplay, looksBinary } from "../../../src/decode-text.ts";
import { codeBlock, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { catResultSchema } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { locationLink, placeLink, typedPlace } from "../../places/names.ts";
import type { Project } from "../../repositories/project.ts";
import { SvnError } from "../../svn/svn-error.ts";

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
