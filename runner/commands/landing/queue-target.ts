import { CommandError } from "../../../src/command-error.ts";
import type { Context } from "../../jobs/context.ts";
import { freezeOn } from "../../landing/freezes.ts";
import { absolutePlace } from "../../places/absolute-place.ts";
import { findBranch } from "../../places/find-branch.ts";
import type { Project } from "../../repositories/project.ts";

/** The branch whose queue or freeze a person means. By default that is the trunk, and not the current branch. */
export async function findQueueTarget(
  context: Context,
  typed = `fcm:${context.access.requireImplied().name}_tr`,
): Promise<{ project: Project; path: string }> {
  try {
    const { project, branch } = await findBranch(context, typed);
    return { project, path: branch.path };
  } catch (error) {
    // A freeze outlives a branch that is deleted with `svn`, and there must be a way to end it.
    const place = error instanceof CommandError && error.code === "not-found" && (await absolutePlace(context, typed));
    if (place && (await freezeOn(context, place.project, place.path))) return place;
    throw error;
  }
}
