import { z } from "zod";
import { isUnsafePath, joinPath, type Location } from "../conventions/paths.ts";
import { touches } from "../history/copies.ts";
import type { History } from "../history/history.ts";

/** Whether a path stays inside a working copy, and out of Subversion's own folder. */
export function isArtifactPath(path: string): boolean {
  return !isUnsafePath(path) && path.split("/").every((segment) => !/^(\.?|\.svn)$/i.test(segment));
}

/** A file that a check's command changed. Its path is relative to the branch. */
export const artifactSchema = z.object({
  path: z.string().refine(isArtifactPath, "must lie inside the branch"),
  /** Its bytes, as a working copy has them. One that was deleted has none. */
  base64: z.base64().optional(),
});
export type Artifact = z.infer<typeof artifactSchema>;

/** An artifact that someone has added to a change. It is stored in `additions`. */
export const addedArtifactSchema = artifactSchema.extend({
  check: z.string(),
  /** The revisions that were checked: the target's, and then a merge's source's. */
  revisions: z.array(z.number()),
});
export type AddedArtifact = z.infer<typeof addedArtifactSchema>;

/**
 * The artifacts whose file has not changed since it was checked. Any other would overwrite newer work. The sides are
 * the target, and then a merge's source.
 */
export function validArtifacts(
  history: History,
  additions: readonly AddedArtifact[] | undefined,
  sides: readonly Location[],
): AddedArtifact[] | undefined {
  const valid = additions?.filter(({ path, revisions }) =>
    sides.every((side, index) => {
      const since = history.commitsBetween(revisions[index] ?? 0, side.revision);
      return !since.some((commit) => touches(commit, joinPath(side.path, path)));
    }),
  );
  return valid?.length ? valid : undefined;
}
