import { z } from "zod";
import { locationSchema } from "../conventions/paths.ts";

/** What the person asked of `to-git`, with names looked up. `update` and `confirm` plan from it again. */
const pushRequestSchema = z.object({
  branch: z.string(),
  /** The branch's peg revision, if one was named. */
  asOf: z.number().optional(),
  ref: z.string(),
  squash: z.boolean(),
  pullRequest: z
    .object({ repository: z.string(), tickets: z.array(z.object({ name: z.string(), url: z.string().optional() })) })
    .optional(),
});
export type PushRequest = z.infer<typeof pushRequestSchema>;

/** One kind of thing that Git cannot hold, and the first few places where the branch has it. */
const lossSchema = z.object({ what: z.string(), count: z.number(), paths: z.array(z.string()) });
export type Loss = z.infer<typeof lossSchema>;

/** A push to Git. It is the one change that commits nothing to Subversion. */
export const pushFields = {
  kind: z.literal("push"),
  request: pushRequestSchema,
  source: locationSchema,
  /** Every branch whose history it carries. */
  carried: z.array(z.string()),
  /** The remote's URL, and the name of the converted trunk there. */
  remote: z.string(),
  trunk: z.string(),
  base: z.object({ commit: z.string(), location: locationSchema }),
  /** Of the base and the last merge, those whose converted files are not Subversion's. */
  unlike: z.array(locationSchema),
  /** The trunk's revisions that the branch merged and then reversed. */
  reversed: z.array(z.number()),
  /** Where the ref stood at the preview, if it existed, and where it is to stand. */
  tip: z.string().optional(),
  commit: z.string(),
  /** Newest first. `merged` is what a merge commit's other parents stand for. */
  commits: z.array(z.object({ revision: z.number(), commit: z.string(), merged: z.array(locationSchema) })),
  revisions: z.array(z.number()),
  losses: z.array(lossSchema),
  /** The authors for whom no address is configured. */
  unaddressed: z.array(z.string()),
};
