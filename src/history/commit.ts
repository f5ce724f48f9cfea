import { z } from "zod";
import { locationSchema } from "../conventions/paths.ts";

const pathChangeSchema = z.object({
  path: z.string(),
  action: z.enum(["A", "M", "D", "R"]),
  folder: z.boolean(),
  /** Whether the file's contents changed, and whether its properties did. */
  text: z.boolean(),
  properties: z.boolean(),
  from: locationSchema.optional(),
});
export type PathChange = z.infer<typeof pathChangeSchema>;

/** One revision, as `svn log --verbose` tells it. */
export const commitSchema = z.object({
  revision: z.number().int(),
  /** For the bot's own commits, the person who asked. */
  author: z.string(),
  date: z.number(),
  message: z.string(),
  /** The job that made it, for the bot's own commits. */
  job: z.string().optional(),
  /** Folders come before what they hold. */
  changes: z.array(pathChangeSchema),
});
export type Commit = z.infer<typeof commitSchema>;
