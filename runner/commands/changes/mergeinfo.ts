import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { joinPath, type Location } from "../../../src/conventions/paths.ts";
import { code, line, next, paragraph } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import { lastChanged } from "../../../src/history/branch.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { type FoundBranch, findBranch, folderNamed } from "../../places/find-branch.ts";
import { placeLink, typedPlace } from "../../places/names.ts";
import { revisionsTable } from "../../places/tables.ts";
import { styleOf } from "../../styles/style.ts";

const FCM_DIFFERS = line`This is what ${code("svn:mergeinfo")} says. FCM goes by log messages, which ${code("branch-info")} reads.`;

export async function mergeinfo(context: Context, { args, options }: Command<"mergeinfo">): Promise<Outcome> {
  const [source, target] = [await findBranch(context, args.source), await findBranch(context, args.target)];
  const { project } = target;
  if (source.project.repository.root !== project.repository.root)
    throw new CommandError("unrelated", "The source and the target are in different repositories.");
  const show = options["show-revs"] ?? "eligible";
  const [from, into] = [pinned(source, target), pinned(target, source)];
  const revisions = await project.repository.revisions(show, from, into);

  const many = revisions.length === 0 ? "No revision" : count(revisions.length, "revision");
  const state = show === "eligible" ? "can be merged" : `${revisions.length > 1 ? "are" : "is"} recorded as merged`;
  const pick = `merge --change ${revisions.at(-1)} ${typedPlace(project, from.path)} --into ${typedPlace(project, into.path)}`;
  return {
    document: [
      paragraph(
        line`${many} of ${placeLink(source.project, from.path)} ${state} into ${placeLink(project, into.path)}.`,
      ),
      ...(styleOf(project).svnTracks ? [] : [paragraph(FCM_DIFFERS)]),
      ...revisionsTable(source.project, revisions),
      ...(show === "eligible" && revisions.length > 0 ? [next("To pick the oldest", pick)] : []),
    ],
    result: { revisions },
  };
}

/** As for `merge`, a folder need be named on only one side. */
function pinned(side: FoundBranch, other: FoundBranch): Location {
  const { branch, peg } = side;
  return {
    path: joinPath(branch.path, folderNamed(side) ?? folderNamed(other) ?? ""),
    revision: lastChanged(branch, peg).revision,
  };
}
