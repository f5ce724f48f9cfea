import type { z } from "zod";
import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/location.ts";
import { codeBlock, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { catResultSchema } from "../../../src/results/browsing.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin } from "../../places/find-place.ts";
import { locationLink, typedPlace } from "../../places/names.ts";
import { readFile } from "./read-file.ts";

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
