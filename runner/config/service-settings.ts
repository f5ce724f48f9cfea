import { z } from "zod";

const account = z.union([z.string().trim().min(1), z.number().int().transform(String)]);
const seconds = z.number().positive();

const httpUrl = z
  .url({ protocol: /^https?$/ })
  .refine((url) => !/^[^/]+\/\/[^/]*@/.test(url), "must not hold a user name or a password")
  .transform((url) => url.replace(/\/+$/, ""));

/** One project or several. */
const projects = z.union([z.string().transform((one) => [one]), z.array(z.string())]);

const siteName = z.string().regex(/^[\w.-]+$/, 'may hold only letters, digits, "_", "." and "-"');
const timeout = { timeout_seconds: seconds.default(30) };

/** The keys of `[users.NAME]` that name a person's accounts. */
export const accountSettings = {
  github: account.optional(),
  /** Needed only if it is not their Subversion user id. */
  trac: account.optional(),
  redmine: z.union([account.transform((one) => [one]), z.array(account)]).optional(),
  slack: account.optional(),
  mattermost: account.optional(),
};

const github = z.strictObject({
  api_url: httpUrl.default("https://api.github.com"),
  repos: z.record(z.string().regex(/^[\w.-]+\/[\w.-]+$/, 'must be written "OWNER/REPOSITORY"'), projects).default({}),
  /** Whether to keep to the pace of writes that github.com asks for. The default is to do so only there. */
  throttle: z.boolean().optional(),
  reactions: z.boolean().default(true),
  /** How often to look for comments whose webhooks were lost. */
  poll_seconds: seconds.default(60),
  ...timeout,
});

const trac = z.strictObject({
  url: httpUrl,
  username: z.string().min(1).default("fcm-bot"),
  projects: projects.optional(),
  /** Whether the site can show the projects' repositories. */
  browser: z.boolean().default(true),
  /** Trac's name for a project's repository, where that is not its default one. */
  repositories: z.record(z.string(), z.string().regex(/^[^\s"@#?:]+$/)).default({}),
  /** The workflow action that leaves a ticket as it is. */
  action: z.string().min(1).default("leave"),
  notify: z.boolean().default(true),
  poll_seconds: seconds.default(1),
  ...timeout,
});

const redmine = z.strictObject({
  url: httpUrl,
  /** The one Redmine project to watch, with its subprojects. The default is all that the bot's account can see. */
  identifier: z.string().min(1).optional(),
  projects: projects.optional(),
  /** The default is to find it out from the site. */
  markup: z
    .enum(["textile", "markdown", "common_mark"])
    .transform((markup) => (markup === "textile" ? markup : "markdown"))
    .optional(),
  poll_seconds: seconds.default(1),
  ...timeout,
});

const slack = z.strictObject({
  api_url: httpUrl.default("https://slack.com/api"),
  response_hosts: z.array(z.string().toLowerCase()).default(["hooks.slack.com"]),
  channels: z.record(z.string(), projects).default({}),
  ...timeout,
});

const mattermost = z.strictObject({
  url: httpUrl,
  channels: z.record(z.string(), projects).default({}),
  ...timeout,
});

export type GitHubSettings = z.infer<typeof github>;
export type TracSettings = z.infer<typeof trac>;
export type RedmineSettings = z.infer<typeof redmine>;

/** Each service's table in the configuration. A service is on when its table is there. */
export const serviceSettings = {
  github: github.optional(),
  trac: z.record(siteName, trac).optional(),
  redmine: z.record(siteName, redmine).optional(),
  slack: slack.optional(),
  mattermost: mattermost.optional(),
};
