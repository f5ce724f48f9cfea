import { pagePaths } from "../../src/console/page-paths.ts";
import { consolePath, withQuery } from "../../src/document/console-path.ts";

export function branchUrl(project: string, path: string): string {
  return withQuery(pagePaths.branch, { project, path });
}

/** What a branch would bring to its parent. */
export function branchDiffUrl(project: string, branch: string): string {
  return withQuery(pagePaths.diff, { project, branch });
}

export function sourceUrl(project: string, path: string, revision?: number): string {
  return consolePath({ to: "source", project, path, revision });
}

export function changesetUrl(project: string, revision: number): string {
  return consolePath({ to: "changeset", project, revision });
}

export function jobUrl(job: string): string {
  return consolePath({ to: "job", job });
}

export function runUrl(run: string): string {
  return consolePath({ to: "run", run });
}

export function pendingUrl(pending: string): string {
  return consolePath({ to: "pending", pending });
}

export function queueUrl(project: string): string {
  return withQuery(pagePaths.queue, { project });
}

export function conflictsUrl(pending: string, path?: string): string {
  return withQuery(consolePath({ to: "conflicts", pending }), { path });
}

/** The command line, filled in. Following a link never runs anything. */
export function commandUrl(project: string, line: string): string {
  return withQuery(pagePaths.commands, { project, line });
}
