import type { Command } from "../../../src/commands/catalogue.ts";
import { line, link, next, paragraph } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { browserUrl } from "../../places/browser-url.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { keywordUrl, typedPlace } from "../../places/names.ts";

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
