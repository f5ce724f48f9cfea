import type { AddedArtifact } from "../../src/changes/artifacts.ts";
import { addedArtifacts, type Change, type ChangeOf } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { type Block, code, firstFew, type Line, line, next, paragraph } from "../../src/document/document.ts";
import { hasVerdict } from "../../src/landing/checks.ts";
import { describeBytes, limits } from "../../src/limits.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { pickCheck, requiredChecks, requiredRuns } from "./checks.ts";

/** A pending change, with the artifacts that a check produced from its tree. */
export async function addArtifacts(
  context: Context,
  project: Project,
  { id, change }: Pending,
  typed: string,
): Promise<ChangeOf<"merge" | "patch">> {
  if (change.kind !== "merge" && change.kind !== "patch") {
    const cause =
      "Files from a check can be added only to a merge or a patch. Make this change on a branch, and merge it.";
    throw new CommandError("usage", cause);
  }
  const check = pickCheck(typed, requiredChecks(context, project, change));
  const run = (await requiredRuns(context, project, change)).find(({ name }) => name === check);
  if (!run || !hasVerdict(run)) {
    const step = run ? next("To see how far it is", `status --id ${id}`) : next("To check it", `try ${id}`);
    throw new CommandError(
      "not-found",
      line`${code(check)} has no verdict on this tree yet, so it offers no file.`,
      step,
    );
  }
  const artifacts = await context.edge.call("readOffer", { run: run.id }, context.heldLease.signal);
  if (artifacts.length === 0) {
    const why = run.withheld ?? line`It changed none that matches its checker's ${code("--keep")}.`;
    throw new CommandError("not-found", line`${code(check)} offers no file. ${why}`);
  }
  const revisions =
    change.kind === "merge" ? [change.target.revision, change.source.revision] : [change.target.revision];
  const offered = new Set(artifacts.map(({ path }) => path));
  const additions = [
    ...(change.additions ?? []).filter(({ path }) => !offered.has(path)),
    ...artifacts.map((file) => ({ ...file, check, revisions })),
  ];
  refuseTooMuch(additions);
  return { ...change, additions };
}

function refuseTooMuch(additions: readonly AddedArtifact[]): void {
  const bytes = additions.reduce((sum, { base64 = "" }) => sum + Buffer.byteLength(base64, "base64"), 0);
  if (bytes <= limits.artifactBytes) return;
  const cause = `With those, the files from checks are over the limit of ${describeBytes(limits.artifactBytes)}.`;
  throw new CommandError("limit", `${cause} Commit them to the branch from a checkout.`);
}

/** Says which of a change's files are artifacts from a check. */
export function describeArtifacts(change: Change): Block[] {
  const byCheck = Map.groupBy(addedArtifacts(change), ({ check }) => check);
  return Array.from(byCheck, ([check, files]) => paragraph(line`From the check ${code(check)}: ${pathsOf(files)}.`));
}

export function lostArtifacts(earlier: Change, updated: Change): Block[] {
  const remaining = new Set(addedArtifacts(updated).map(({ path }) => path));
  const lost = addedArtifacts(earlier).filter(({ path }) => !remaining.has(path));
  if (lost.length === 0) return [];
  const why = "These files have been committed to since they were checked, so what the check wrote is left out";
  return [paragraph(line`${why}: ${pathsOf(lost)}.`)];
}

function pathsOf(files: readonly AddedArtifact[]): Line {
  return firstFew(files, ({ path }) => code(path));
}
