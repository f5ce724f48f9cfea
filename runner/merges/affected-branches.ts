import type { ChangeOf } from "../../src/changes/change.ts";
import { type Block, firstFew, line, paragraph } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { findOverlaps } from "../../src/unmerged/overlaps.ts";
import { branchLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import { surveyOf } from "../survey/survey.ts";

const NAMES_SHOWN = 3;

/** The line that a preview gets when a merge into the trunk would land under other people's work. */
export async function affectedBranches(
  project: Project,
  { target, source, changes }: ChangeOf<"merge">,
): Promise<Block[]> {
  const { history } = project;
  if (history.place(target.path)?.kind !== "trunk") return [];
  const footprint = {
    files: new Set(changes.map(({ path }) => path)),
    removed: changes.filter(({ action }) => action === "deleted" || action === "replaced").map(({ path }) => path),
  };
  const others = history.liveBranches(project.path).filter(({ path }) => path !== source.path);
  const affected = await findOverlaps(history, surveyOf(project), footprint, others);
  if (affected.length === 0) return [];
  const names = firstFew(affected, NAMES_SHOWN, ({ branch }) => branchLink(project, branch));
  const many = count(affected.length, "other branch", "other branches");
  return [paragraph(line`It would affect ${many} with unmerged changes to the same files: ${names}.`)];
}
