import { z } from "zod";
import { githubThreadSchema, githubWritingSchema } from "../../../src/jobs/github-submission.ts";

export const timeSchema = z.string().transform(Date.parse);

/** GitHub's lists take whole seconds. */
export function formatTime(time: number): string {
  return new Date(time).toISOString().replace(/\.\d+/, "");
}

const stamped = githubWritingSchema.extend({
  node_id: z.string().optional(),
  created_at: timeSchema.default(0),
  updated_at: timeSchema.default(0),
});

export const commentSchema = stamped.extend({ id: z.number(), issue_url: z.string().default("") });
export type Comment = z.infer<typeof commentSchema>;

export const issueSchema = stamped.extend({
  number: z.number(),
  title: z.string().default(""),
  state: z.string().default("open"),
  html_url: z.string().optional(),
  ...githubThreadSchema.shape,
});
export type Issue = z.infer<typeof issueSchema>;

export function issueNumberOf({ issue_url }: Comment): number {
  return Number(issue_url.split("/").at(-1));
}
