import { z } from "zod";

const account = z.union([z.string().trim().min(1), z.number().int().transform(String)]).optional();
const httpUrl = z.url({ protocol: /^https?$/ }).transform((url) => url.replace(/\/+$/, ""));

/** One project or several. */
const projects = z.union([z.string().transform((one) => [one]), z.array(z.string())]);

/** The keys of `[users.NAME]` that name a person's accounts. */
export const accountSettings = { github: account, slack: account };

/** Each service's table in the configuration. A service is on when its table is there. */
export const serviceSettings = {
  github: z
    .strictObject({
      api_url: httpUrl.default("https://api.github.com"),
      repos: z.record(z.string(), projects).default({}),
    })
    .optional(),
  slack: z
    .strictObject({
      api_url: httpUrl.default("https://slack.com/api"),
      response_hosts: z.array(z.string()).default(["hooks.slack.com"]),
      channels: z.record(z.string(), projects).default({}),
    })
    .optional(),
};
