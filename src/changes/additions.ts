import { z } from "zod";
import { isUnsafePath } from "../conventions/paths.ts";

/** Whether a path stays inside a working copy, and out of Subversion's own folder. */
export function isOfferable(path: string): boolean {
  return !isUnsafePath(path) && path.split("/").every((segment) => !/^(\.?|\.svn)$/i.test(segment));
}

/** A file that a check's command changed. Its path is relative to the branch. */
export const offeredFileSchema = z.object({
  path: z.string().refine(isOfferable, "must lie inside the branch"),
  /** Its bytes, as a working copy has them. One that was deleted has none. */
  base64: z.base64().optional(),
});
export type OfferedFile = z.infer<typeof offeredFileSchema>;

/** An offered file that someone has added to a change. */
export const additionSchema = offeredFileSchema.extend({
  check: z.string(),
  /** The revisions that were checked: the target's, and then a merge's source's. */
  revisions: z.array(z.number()),
});
export type Addition = z.infer<typeof additionSchema>;
