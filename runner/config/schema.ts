import { z } from "zod";
import { parseSvnUrl } from "../../src/repository/url.ts";
import { roleSchema } from "../../src/roles.ts";
import { accountSettings, serviceSettings } from "../services/settings.ts";

/** The runner's Subversion account. A project's own settings come before those in `[svn]`. */
const svnAccount = {
  username: z.string().min(1).optional(),
  /** The name of the environment variable that holds the password. */
  password_env: z.string().optional(),
  set_author: z.boolean().optional(),
};

const projectSchema = z.strictObject({
  url: z
    .string()
    .trim()
    .refine((url) => parseSvnUrl(url) !== undefined, "must start with svn://, svn+ssh://, http(s):// or file://")
    .refine((url) => !/^[^/]+\/\/[^/@]*:[^/@]*@/.test(url), "must not hold a password: put that in SVN_PASSWORD"),
  revisions: z.record(z.string(), z.coerce.number().int().min(0)).default({}),
  tracker: z.string().optional(),
  /** Glob patterns for branches that `stale` leaves out, such as `dev/Share/*`. */
  stale_ignore: z.array(z.string()).default([]),
  ...svnAccount,
});
export type ProjectSettings = z.infer<typeof projectSchema>;

const userSchema = z.strictObject({
  role: roleSchema.default("developer"),
  /** The projects in which the role differs. */
  roles: z.record(z.string(), roleSchema).default({}),
  ...accountSettings,
});
export type UserSettings = z.infer<typeof userSchema>;

const reportSchema = z.strictObject({
  command: z.string(),
  schedule: z.string(),
  timezone: z.string().default("UTC"),
  to: z.union([z.array(z.string()).min(1), z.string().transform((one) => [one])]),
});
export type ReportSettings = z.infer<typeof reportSchema>;

export const configSchema = z.strictObject({
  listen: z
    .string()
    .regex(/^(\[[\da-f:]+\]|[\w.-]+):\d{1,5}$/i, 'must be a host and a port, such as "127.0.0.1:8787"')
    .default("127.0.0.1:8787"),
  public_url: z.url({ protocol: /^https?$/ }).optional(),
  state_dir: z.string().default("state"),
  keyword_files: z.array(z.string()).default([]),
  default_role: z.enum(["none", "reader"]).default("none"),
  set_author: z.boolean().default(false),
  svn: z.strictObject({ ...svnAccount, timeout_seconds: z.number().positive().optional() }).default({}),
  projects: z
    .record(z.string().regex(/^[\w.-]+$/, 'may hold only letters, digits, "_", "." and "-"'), projectSchema)
    .refine((projects) => Object.keys(projects).length > 0, "needs at least one [projects.NAME] with a url"),
  users: z.record(z.string(), userSchema).default({}),
  reports: z.array(reportSchema).default([]),
  ...serviceSettings,
});
export type Settings = z.infer<typeof configSchema>;
