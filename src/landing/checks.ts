import { z } from "zod";
import { changeSchema } from "../changes/change.ts";
import { locationSchema } from "../conventions/paths.ts";

export const checkStateSchema = z.enum(["waiting", "running", "passed", "failed", "error"]);
export type CheckState = z.infer<typeof checkStateSchema>;

export const wantedCheckSchema = z.object({ name: z.string(), hours: z.number().positive() });
export type WantedCheck = z.infer<typeof wantedCheckSchema>;

/** One check of one candidate. */
export const runSchema = z.object({
  id: z.string(),
  name: z.string(),
  state: checkStateSchema,
  summary: z.string().optional(),
  url: z.string().optional(),
  askedAt: z.number(),
  startedAt: z.number().optional(),
  endedAt: z.number().optional(),
  /** The paths of its artifacts: the files that its command changed and sent back. */
  offered: z.array(z.string()),
  /** Why it sent none back, though it changed some. */
  withheld: z.string().optional(),
  checkerAlive: z.boolean(),
});
export type Run = z.infer<typeof runSchema>;

export function hasVerdict({ state }: Pick<Run, "state">): boolean {
  return state !== "waiting" && state !== "running";
}

export function hasNoChecker({ state, checkerAlive }: Run): boolean {
  return state === "waiting" && !checkerAlive;
}

/** The subscriber's name for a `try` in the conversation `here`, of the change that is pending in `home`. */
export function trySubscriber(home: string, here = ""): string {
  return `try ${JSON.stringify(home)} ${here}`;
}

/** A tree that could be committed: one revision of a branch, with one change. */
export const candidateSchema = z.object({
  id: z.string(),
  target: locationSchema,
  /** Tells the target's revision from one of the same number in another repository, or in a restored one. */
  stamp: z.number(),
  change: changeSchema,
});
export type Candidate = z.infer<typeof candidateSchema>;

/** All that a checker needs to build a candidate, since it has no configuration. */
export const buildSpecSchema = candidateSchema.extend({
  root: z.string(),
  /** The projects that the change reads or writes. Their paths start at `root`. */
  projects: z.array(z.object({ name: z.string(), path: z.string(), style: z.string().optional() })),
  /** How many files and folders the runner sees in the target. A server may silently hide some from the checker. */
  entries: z.number(),
});
export type BuildSpec = z.infer<typeof buildSpecSchema>;
