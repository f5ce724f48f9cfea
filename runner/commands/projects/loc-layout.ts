import type { Command } from "../../../src/commands/catalogue.ts";
import { relativeTo } from "../../../src/conventions/paths.ts";
import { codeBlock, line, next, paragraph } from "../../../src/document/document.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { findPlace, pin, requireKind } from "../../places/find-place.ts";
import { placeLink, typedPlace } from "../../places/names.ts";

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
