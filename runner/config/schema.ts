import { z } from "zod";
import { compileGlob, type Matcher } from "../../src/commands/pattern.ts";
import { isUnsafePath } from "../../src/conventions/paths.ts";
import { parseSvnUrl } from "../../src/conventions/url.ts";
import { ruleSchema } from "../../src/landing/rules.ts";
import { roleSchema } from "../../src/roles.ts";
import { authorSettings, gitSettingsSchema } from "./git-settings.ts";
import { accountSettings, serviceSettings } from "./service-settings.ts";

/** The runner's Subversion account. A project's own settings come before those in `[svn]`. */
const svnAccount = {
  username: z.string().min(1).optional(),
  /** The name of the environment variable that holds the password. */
  password_env: z
    .string()
    .regex(/^[a-z_]\w*$/i, "must be the name of a variable, not the password itself.")
    .optional(),
  set_author: z.boolean().optional(),
};

export const svnUrlSchema = z
  .string()
  .trim()
  .refine((url) => parseSvnUrl(url) !== undefined, "must start with svn://, svn+ssh://, http(s):// or file://.")
  .refine((url) => !/^[^/]+\/\/[^/@]*:[^/]*@/.test(url), "must not hold a password. Put that in SVN_PASSWORD.")
  .refine((url) => !isUnsafePath(parseSvnUrl(url)?.path ?? ""), 'must not hold "..". Write the path in full.');

const revisionSchema = z.union(
  [
    z.int().min(0),
    z
      .string()
      .regex(/^r?\d+$/)
      .transform((text) => Number(text.replace("r", ""))),
  ],
  {
    error: 'must be a revision number. A name with a dot goes in quotes, as in "vn1.0" = 112.',
  },
);

const projectSchema = z.strictObject({
  url: svnUrlSchema,
  /** How branches are found and merges are tracked. */
  style: z
    .string()
    .trim()
    .toLowerCase()
    .pipe(z.enum(["fcm", "svn"], 'must be "fcm" or "svn".'))
    .default("fcm"),
  /** Glob patterns for branches that only maintainers write, and that are never stale. */
  releases: z.union([z.array(z.string()), z.string().transform((one) => [one])]).optional(),
  /** If not, a branch takes in its parent's changes by `branch-rebase`. */
  merge_from_parent: z.boolean().default(true),
  revisions: z.record(z.string(), revisionSchema).default({}),
  tracker: z.string().optional(),
  git: gitSettingsSchema.optional(),
  /** Glob patterns for branches that `stale` leaves out, such as `dev/Share/*`. */
  stale_ignore: z.array(z.string()).default([]),
  rules: z.array(ruleSchema, { error: "must be written [[projects.NAME.rules]], in double brackets." }).default([]),
  ...svnAccount,
});
export type ProjectSettings = z.infer<typeof projectSchema>;

const userSchema = z.strictObject({
  /** Without it, the role that their groups give, or else `developer`. */
  role: roleSchema.optional(),
  /** The projects in which the role differs. */
  roles: z.record(z.string(), roleSchema).default({}),
  ...authorSettings,
  ...accountSettings,
});
export type UserSettings = z.infer<typeof userSchema>;

const peopleSchema = z.strictObject({
  authz: z
    .string()
    .trim()
    .min(1, "must be a file or a URL.")
    .refine(
      (source) => !/^[^/]+\/\/[^/@]*:[^/]*@/.test(source),
      "must not hold a password. The bot uses its own account.",
    ),
  /** For each group, a role, or a role in each of some projects. A group may be written as a rule writes it, with `@`. */
  roles: z
    .record(
      z.string(),
      z.union(
        [roleSchema, z.record(z.string(), roleSchema)],
        `must be one of ${roleSchema.options.join(", ")}, or a table of them by project.`,
      ),
    )
    .transform((roles) =>
      Object.fromEntries(Object.entries(roles).map(([group, role]) => [group.replace(/^@/, ""), role])),
    ),
  /** Those on which people log in with their Subversion ids. */
  services: z.array(z.enum(["trac", "redmine"])).optional(),
  /** How often to read `authz` again, if it is a URL. */
  poll_seconds: z.number().positive().default(60),
});
export type PeopleSettings = z.infer<typeof peopleSchema>;

const reportSchema = z.strictObject({
  command: z.string(),
  schedule: z.string(),
  timezone: z.string().default("UTC"),
  to: z.union([z.array(z.string()).min(1), z.string().transform((one) => [one])]),
});

const NO_PROJECT = "needs at least one [projects.NAME] table, with a url.";

export const configSchema = z.strictObject({
  listen: z
    .string()
    .regex(/^(\[[\da-f:]+\]|[\w.-]+):\d{1,5}$/i, 'must be a host and a port, such as "127.0.0.1:8787".')
    .refine((listen) => !(Number(listen.replace(/.*:/, "")) > 65_535), "must have a port below 65536.")
    .default("127.0.0.1:8787"),
  public_url: z.url({ protocol: /^https?$/ }).optional(),
  state_dir: z.string().default("state"),
  /** Private certificate authorities, trusted beside the system's by Subversion, the edge's clients and every service. */
  ca_file: z.string().min(1).optional(),
  keyword_files: z.array(z.string()).default([]),
  default_role: z.enum(["none", "reader", "developer"]).default("none"),
  set_author: z.boolean().default(false),
  svn: z.strictObject({ ...svnAccount, timeout_seconds: z.number().positive().optional() }).default({}),
  projects: z
    .record(z.string().regex(/^[\w.-]+$/, 'may hold only letters, digits, "_", "." and "-".'), projectSchema, {
      error: ({ input }) => (input === undefined ? NO_PROJECT : undefined),
    })
    .refine((projects) => Object.keys(projects).length > 0, NO_PROJECT),
  people: peopleSchema.optional(),
  users: z.record(z.string(), userSchema).default({}),
  reports: z.array(reportSchema).default([]),
  ...serviceSettings,
});
export type Settings = z.infer<typeof configSchema>;

/** `1.0.x`, `v2.3`, `app-7.x`, `v2` and `release-4`, but not `fix-1234`. */
const VERSION = /\d\.(\d|x(?![a-z]))|(^|\/)(v|(release|rel|stable)[-_]?v?)\d+(?![a-z\d])/i;
const RELEASE_FOLDER = /^(release[^/]*|stable)\//i;

/** Tells the names of the branches that only maintainers write, and that are never stale. */
export function releaseMatcher({ style, releases }: ProjectSettings): Matcher {
  if (!releases) return (name: string): boolean => style === "svn" && (VERSION.test(name) || RELEASE_FOLDER.test(name));
  const globs = releases.map((glob) => compileGlob(glob.replace(/^\^?\/?(branches\/)?/, "").replace(/\/$/, "/*")));
  return (name: string): boolean => globs.some((matches) => matches(name));
}
