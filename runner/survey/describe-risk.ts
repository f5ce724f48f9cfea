import type { Doubt } from "../../src/contents/find-doubt.ts";
import { code, firstFew, joinLines, type Line, line } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { branchLink, revisionLink } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { Risk, Unlanded } from "./risks.ts";

const NAMES_SHOWN = 5;

export function describeRisk(project: Project, { work, children }: Risk): Line {
  const names = firstFew(children, NAMES_SHOWN, (child) => branchLink(project, child));
  const family = line`It has ${count(children.length, "live child", "live children")}: ${names}.`;
  return joinLines([...(work ? [describeUnlanded(project, work)] : []), ...(children.length > 0 ? [family] : [])], " ");
}

export function describeUnlanded(project: Project, work: Unlanded): Line {
  if (!work.receiver) return line`No related branch would be left to hold its work.`;
  const { doubt } = work;
  const change = line`${describeChange(doubt)} (${revisionLink(project, doubt.revision)})`;
  const receiver = branchLink(project, work.receiver);
  switch (doubt.fate) {
    case "never arrived":
      return line`${change} has not all arrived in ${receiver}.`;
    case "taken out":
      return line`${change} arrived in ${receiver}, but some or all of it was taken out again.`;
    case "too much to compare":
      return line`${change} cannot be traced in ${receiver}, because the file has changed too much.`;
  }
}

function describeChange({ path, change }: Doubt): Line {
  const name = code(path.slice(1) || ".");
  if (change.of === "property") return line`The change to ${code(change.name)} on ${name}`;
  return change.of === "text" ? line`The change to ${name}` : line`The ${change.of} of ${name}`;
}
