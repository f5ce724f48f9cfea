import { nameOf } from "../conventions/paths.ts";
import type { RevisionKeywords } from "../conventions/revision-keywords.ts";
import { nearest } from "../nearest.ts";
import type { Branch } from "./branch.ts";

/** The branches that `r5_x`, `alice/r5_x` or just `x` could mean. */
export function branchesCalled(typed: string, branches: readonly Branch[], keywords: RevisionKeywords): Branch[] {
  const exact = branches.filter((branch) => branch.path.endsWith(`/${typed}`));
  const unprefixed = branches.filter((branch) => shortName(branch, keywords) === typed);
  return [...new Set([...exact, ...unprefixed])];
}

/** The branch that a mistyped name most likely meant. */
export function nearestBranch(
  typed: string,
  branches: readonly Branch[],
  keywords: RevisionKeywords,
): Branch | undefined {
  const spellings = new Map(
    branches.flatMap((branch) =>
      [shortName(branch, keywords), nameOf(branch.path), branch.name].map((name) => [name, branch] as const),
    ),
  );
  return spellings.get(nearest(typed, spellings.keys()) ?? nearest(nameOf(typed), spellings.keys()) ?? "");
}

/** The name that the branch was created with, before its revision prefix. */
export function shortName(branch: Branch, keywords: RevisionKeywords): string {
  const name = nameOf(branch.path);
  const keyword = keywords.keys().find((each) => name.toLowerCase().startsWith(`${each}_`));
  return keyword === undefined ? name.replace(/^(r\d+|vn[\d.]+)_/, "") : name.slice(keyword.length + 1);
}
