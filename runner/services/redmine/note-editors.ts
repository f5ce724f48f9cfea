import pLimit from "p-limit";
import { z } from "zod";
import type { RedmineApi } from "./api.ts";
import type { Account } from "./issues.ts";

const roleSchema = z.object({ role: z.object({ permissions: z.array(z.string()) }) });

/** A group has no `user`. Each of its people is listed too. */
const membershipSchema = z.object({
  user: z.object({ id: z.number(), name: z.string() }).optional(),
  roles: z.array(z.object({ id: z.number() })),
});

/** Which of some roles have a permission. */
export async function rolesWith(api: RedmineApi, permission: string, roles: { id: number }[]): Promise<Set<number>> {
  const granted = await pLimit(4).map(new Set(roles.map(({ id }) => id)), async (id) =>
    (await api.get(`/roles/${id}`, roleSchema)).role.permissions.includes(permission) ? [id] : [],
  );
  return new Set(granted.flat());
}

/** The members of some projects who may edit other people's notes. */
export async function noteEditors(api: RedmineApi, projects: number[]): Promise<Account[]> {
  const lists = await pLimit(4).map(projects, (id) => api.list(`projects/${id}/memberships`, membershipSchema, {}));
  const members = lists.flat();
  const editing = await rolesWith(
    api,
    "edit_issue_notes",
    members.flatMap(({ roles }) => roles),
  );
  const editors = members.flatMap(({ user, roles }) => (user && roles.some(({ id }) => editing.has(id)) ? user : []));
  return [...new Map(editors.map((editor) => [editor.id, editor])).values()];
}
