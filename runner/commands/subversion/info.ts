import type { z } from "zod";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/paths.ts";
import { code, line, list, next, paragraph } from "../../../src/document/document.ts";
import { byline, firstLine } from "../../../src/document/wording.ts";
import type { infoResultSchema } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, noSuchPlace, pin } from "../../places/find-place.ts";
import { locationLink, revisionLink } from "../../places/names.ts";

export async function info(context: Context, { args, options }: Command<"info">): Promise<Outcome> {
  const place = await findPlace(context, args.target);
  const { project } = place;
  const location = pin(context, place, options.revision);
  const found = await project.repository.info(location);
  if (!found) throw noSuchPlace(project, location);

  const { revision, author, date, message } = project.history.commit(found.lastChanged);
  const url = project.repository.url(location.path);
  return {
    document: [
      paragraph(line`${locationLink(project, location)} is a ${found.kind === "dir" ? "folder" : "file"}.`),
      list([
        line`URL: ${code(url)}`,
        line`Repository root: ${code(found.root)}`,
        line`Repository UUID: ${code(found.uuid)}`,
        line`Last changed: ${revisionLink(project, revision)} ${byline({ author, date })}`,
        line`Its message: ${firstLine(message)}`,
      ]),
      next("To see that change", `diff --change ${revision} fcm:${project.name}`),
    ],
    result: {
      location: formatLocation(location),
      url,
      project: project.name,
      kind: found.kind,
      lastChanged: { revision, author, date, message },
    } satisfies z.infer<typeof infoResultSchema>,
  };
}
