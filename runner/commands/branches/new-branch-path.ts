import { CommandError } from "../../../src/command-error.ts";
import type { Command } from "../../../src/commands/catalogue.ts";
import { checkBranchName, formatBranchName, parseBranchType } from "../../../src/conventions/branch-name.ts";
import { isUnsafePath, joinPath, segmentsOf } from "../../../src/conventions/paths.ts";
import { keywordFor } from "../../../src/conventions/revision-keywords.ts";
import { code, line } from "../../../src/document/document.ts";
import type { BranchAt } from "../../../src/history/branch.ts";
import type { Context } from "../../jobs/context.ts";
import { keywordUrl } from "../../places/names.ts";
import { folderOf, type Project } from "../../repositories/project.ts";

type BranchCreate = Command<"branch-create">;

/** Such as `branches/dev/alice/r5_NAME`, by the layout's template. */
export function fcmBranchPath(
  { person }: Context,
  project: Project,
  source: BranchAt,
  { args, options }: BranchCreate,
): string {
  const { history } = project;
  checkBranchName(args.name);
  const type = parseBranchType(options.type ?? "dev");
  const name = formatBranchName(history.layout, {
    category: type.category,
    owner: type.owner ?? person.id,
    name_prefix: prefixFor(project, source.revision, options["rev-flag"]),
    name: args.name,
  });
  const path = joinPath(folderOf(project, "branch"), name);
  if (!isUnsafePath(path) && history.place(path)?.path === path) return path;
  const cause = line`${code(name)} does not fit this repository's layout, in which a branch is ${history.layout["depth-branch"]} deep.`;
  throw new CommandError(
    "usage",
    line`${cause} Check ${code("template-branch")} in its ${code("fcm:layout")} property.`,
  );
}

/** `branches/NAME`, where the name may have folders in it. */
export function plainBranchPath(project: Project, name: string, type?: string): string {
  const { history } = project;
  if (type !== undefined) {
    const cause = line`${code(project.name)} uses plain Subversion, so its branches have no type.`;
    throw new CommandError("usage", line`${cause} Put any folder in the name, as in ${code("feature/x")}.`);
  }
  const typed = segmentsOf(name);
  const segments = typed.length > 1 && typed[0] === history.layout["dir-branch"] ? typed.slice(1) : typed;
  for (const segment of segments.length > 0 ? segments : [name]) checkBranchName(segment);
  const [first = ""] = segments;
  if (["trunk", history.layout["dir-trunk"], history.layout["dir-tag"]].includes(first.toLowerCase())) {
    throw new CommandError("usage", line`Other commands would take that name for ${code(first)}. Choose another.`);
  }

  const path = joinPath(folderOf(project, "branch"), ...segments);
  const placement = history.place(path);
  if (placement?.path === path) return path;
  const obstacle = placement
    ? line`${code(keywordUrl(project, placement.path))} is a branch, so it cannot hold another.`
    : line`${code(keywordUrl(project, path))} already exists, and is not a branch.`;
  throw new CommandError("exists", line`${obstacle} Choose another name.`);
}

export function prefixFor({ keywords }: Project, revision: number, flag: BranchCreate["options"]["rev-flag"]): string {
  if (flag === "none") return "";
  return `${(flag === "number" ? undefined : keywordFor(keywords, revision)) ?? `r${revision}`}_`;
}
