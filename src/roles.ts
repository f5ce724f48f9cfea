import { z } from "zod";

export const roleSchema = z.enum(["none", "reader", "developer", "maintainer"]);
export type Role = z.infer<typeof roleSchema>;

/** A Subversion user id, with a general role and the projects where it differs. */
export const personSchema = z.object({
  id: z.string(),
  role: roleSchema,
  projectRoles: z.record(z.string(), roleSchema),
});
export type Person = z.infer<typeof personSchema>;

export function atLeast(role: Role, needed: Role): boolean {
  return roleSchema.options.indexOf(role) >= roleSchema.options.indexOf(needed);
}

export function roleIn(person: Person, project: string): Role {
  return Object.hasOwn(person.projectRoles, project) ? (person.projectRoles[project] ?? "none") : person.role;
}

/** Whether the person holds a role in any project at all. */
export function holdsAnywhere(person: Person, needed: Role): boolean {
  return [person.role, ...Object.values(person.projectRoles)].some((role) => atLeast(role, needed));
}
