import { resolveRevision } from "../../src/history/revisions.ts";
import type { Context } from "../jobs/context.ts";
import type { Project } from "../repositories/project.ts";
import { absolutePlace } from "./absolute-place.ts";
import { splitPeg } from "./peg.ts";

/** The project that `um`, `fcm:um@112` or any place inside it names, or else the conversation's own. */
export async function findProject(
  context: Context,
  typed: string | undefined,
): Promise<{ project: Project; peg: number | undefined }> {
  const { access } = context;
  const [name, peg] = splitPeg(typed ?? "");
  const project =
    (await absolutePlace(context, name))?.project ??
    (await access.open(name === "" || name === "." ? access.requireImplied() : access.named(name)));
  return { project, peg: peg === undefined ? undefined : resolveRevision(peg, project.keywords, project.history) };
}
