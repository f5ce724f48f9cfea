import type { Conflict } from "../src/changes/merge.ts";
import { byPath } from "../src/conventions/paths.ts";

// Turns what the real fcm and svn print into the shape of the bot's results, so that the two can be compared.

const ACTIONS: Record<string, string> = { A: "added", M: "modified", D: "deleted" };

export function readBranchInfo(output: string, repositoryUrl: string): Record<string, unknown> {
  const field = (label: string): string | undefined => new RegExp(`^${label}: (.*)$`, "m").exec(output)?.[1];
  function lastMerge(label: string): object | null {
    const [, revision, source, base] = /^r(\d+) (\S+) cf\. (\S+)/.exec(field(label) ?? "") ?? [];
    return revision === undefined ? null : { revision: Number(revision), source, base };
  }
  return {
    createRevision: Number(field("Branch Create Rev")),
    parent: field("Branch Parent")?.replace(repositoryUrl, ""),
    lastMergeFromParent: lastMerge("Last Merge From Parent"),
    lastMergeIntoParent: lastMerge("Last Merge Into Parent"),
    availableFromParent: revisions(field("Merges Avail From Parent")),
    availableIntoParent: revisions(field("Merges Avail Into Parent")),
  };
}

export function readMerge(output: string): { available: number[]; source?: string; base?: string } {
  return {
    available: revisions(/^Eligible merge\(s\) from \S+: (.*)$/m.exec(output)?.[1]),
    source: /^(?:.*\): )?Merge: (\S+)$/m.exec(output)?.[1],
    base: /^ c\.f\.: (\S+)$/m.exec(output)?.[1],
  };
}

/** The output of `svn diff --summarize`, without the paths whose only change is to properties. */
export function readSummary(output: string, baseUrl: string): { path: string; action?: string }[] {
  return Array.from(output.matchAll(/^([AMD])[ M] +(\S+)$/gm), ([, letter = "", url = ""]) => ({
    path: url.slice(baseUrl.length + 1),
    action: ACTIONS[letter],
  })).sort(byPath);
}

/** The text and tree conflicts in the output of `svn status`. */
export function readConflicts(status: string): Conflict[] {
  return Array.from(status.matchAll(/^(.)[ CM].{4}(.) (\S.*)$/gm))
    .flatMap(([, item, tree, path = ""]): Conflict[] => [
      ...(tree === "C" ? [{ path, kind: "tree" as const }] : []),
      ...(item === "C" ? [{ path, kind: "text" as const }] : []),
    ])
    .sort(byPath);
}

function revisions(text = ""): number[] {
  return text.split(" ").filter(Boolean).map(Number);
}
