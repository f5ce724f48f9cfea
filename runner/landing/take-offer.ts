import type { Addition } from "../../src/changes/additions.ts";
import type { ChangeOf } from "../../src/changes/change.ts";
import type { Pending } from "../../src/changes/pending.ts";
import { CommandError } from "../../src/command-error.ts";
import { code, line, next } from "../../src/document/document.ts";
import { hasVerdict } from "../../src/landing/checks.ts";
import { describeBytes, limits } from "../../src/limits.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { requiredChecks, requiredRuns } from "./checks.ts";
import { pickCheck } from "./start-checks.ts";

/** A pending change with the files that a check's command changed in that very tree. */
export async function takeOffer(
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
  const offer = await context.edge.call("readOffer", { run: run.id }, context.hold.signal);
  if (offer.length === 0) {
    const why = run.withheld ?? line`It changed none that matches its checker's ${code("--keep")}.`;
    throw new CommandError("not-found", line`${code(check)} offers no file. ${why}`);
  }
  const revisions =
    change.kind === "merge" ? [change.target.revision, change.source.revision] : [change.target.revision];
  const offered = new Set(offer.map(({ path }) => path));
  const additions = [
    ...(change.additions ?? []).filter(({ path }) => !offered.has(path)),
    ...offer.map((file) => ({ ...file, check, revisions })),
  ];
  refuseTooMuch(additions);
  return { ...change, additions };
}

function refuseTooMuch(additions: readonly Addition[]): void {
  const bytes = additions.reduce((sum, { base64 = "" }) => sum + Buffer.byteLength(base64, "base64"), 0);
  if (bytes <= limits.offerBytes) return;
  const cause = `With those, the files from checks are over the limit of ${describeBytes(limits.offerBytes)}.`;
  throw new CommandError("limit", `${cause} Commit them to the branch from a checkout.`);
}
