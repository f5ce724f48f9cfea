import { z } from "zod";
import { runSchema } from "../landing/checks.ts";

/** What `GET /console/runs/ID` gives. The output comes when the command ends. */
export const runDetailSchema = runSchema.extend({
  output: z.string().optional(),
  /** The job that started it, which names the change. */
  job: z.string(),
});
export type RunDetail = z.infer<typeof runDetailSchema>;
