import { z } from "zod";
import { runSchema } from "../landing/checks.ts";

/** What `GET /console/runs/ID` gives. While the command runs, the output is what it has printed so far. */
export const runDetailSchema = runSchema.extend({
  output: z.string().optional(),
  /** The job that started it, which names the change. */
  job: z.string(),
});
export type RunDetail = z.infer<typeof runDetailSchema>;
