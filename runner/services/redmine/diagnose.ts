import { z } from "zod";
import type { RedmineSettings } from "../../config/service-settings.ts";
import { ifAbsent } from "../connection.ts";
import { examine, warning } from "../examine.ts";
import type { Finding } from "../service.ts";
import type { RedmineApi } from "./api.ts";

const accountSchema = z.object({
  user: z.object({
    login: z.string(),
    admin: z.boolean().default(false),
    memberships: z.array(z.object({ roles: z.array(z.object({ id: z.number() })) })).default([]),
  }),
});
const roleSchema = z.object({ role: z.object({ permissions: z.array(z.string()) }) });

export function diagnoseRedmine(api: RedmineApi, site: string, { identifier }: RedmineSettings): Promise<Finding[]> {
  const readAccount = (): Promise<z.infer<typeof accountSchema>> =>
    api.get("/users/current", accountSchema, { include: "memberships" });
  const fix = "Make its account a member, in a role that has View Issues and Add notes.";

  return examine(
    `Redmine ${site}`,
    async () => `Signed in as ${(await readAccount()).user.login}.`,
    async () => {
      const query = { status_id: "*", limit: "1", ...(identifier && { project_id: identifier }) };
      const listing = await api.get("/issues", z.object({ total_count: z.number() }), query).catch(ifAbsent);
      if (!listing) throw new Error(`The bot cannot read the issues of "${identifier ?? "any project"}". ${fix}`);
      return `The bot can read issues, and sees ${listing.total_count}.`;
    },
    async () => {
      const { admin, memberships } = (await readAccount()).user;
      if (admin) return warning("The bot's account is an administrator, and need not be. Give it a role of its own.");
      const ids = new Set(memberships.flatMap(({ roles }) => roles.map(({ id }) => id)));
      const roles = await Promise.all(ids.values().map((id) => api.get(`/roles/${id}`, roleSchema)));
      if (roles.some(({ role }) => role.permissions.includes("add_issue_notes"))) return "The bot may reply.";
      throw new Error(`None of the bot's roles lets it reply. ${fix}`);
    },
  );
}
