import type { Groups } from "../../src/conventions/authz-groups.ts";
import { PROTECTED_OWNERS } from "../../src/conventions/branch-name.ts";
import { atLeast, type Person, type Role } from "../../src/roles.ts";
import type { PeopleSettings, Settings } from "./schema.ts";

type Directory = Pick<Settings, "users" | "default_role"> & { members: ReadonlyMap<string, Person> };

/** Names that mean something else in a branch's path, or to a tracker. */
const RESERVED = [...PROTECTED_OWNERS, "Share", "anonymous", "authenticated"];

/** The person with a Subversion user id: from `[users]`, then from the site's groups, then by `default_role`. */
export function personCalled(config: Directory, id: string): Person | undefined {
  const member = config.members.get(id);
  const user = Object.hasOwn(config.users, id) ? config.users[id] : undefined;
  if (!user) return member ?? (isNewcomer(config, id) ? { id, role: "developer", projectRoles: {} } : undefined);
  // A table that only names someone's accounts leaves their role to their groups.
  const inherited = user.role === undefined ? member : undefined;
  const role = user.role ?? inherited?.role ?? "developer";
  return { id, role, projectRoles: { ...inherited?.projectRoles, ...user.roles } };
}

/** Everyone whom `[users]` or a group with a role names. */
export function everyone(config: Directory): Person[] {
  return idsIn(config).flatMap((id) => personCalled(config, id) ?? []);
}

/** Whether a name on a service is the Subversion id of the same spelling. `[users]` can give that id another account. */
export function goesBySubversionId({ people, users }: Settings, service: string, name: string): boolean {
  const shared = (people?.services ?? ["trac"]).find((each) => each === service);
  if (shared === undefined || name === "anonymous") return false;
  return !Object.hasOwn(users, name) || users[name]?.[shared] === undefined;
}

/**
 * The people in the groups that have roles. In each project, a person has the highest role that any group gives.
 * Where none gives one, they have `otherwise`.
 */
export function membersOf(groups: Groups, roles: PeopleSettings["roles"], otherwise: Role): Map<string, Person> {
  const grants = Object.entries(roles).flatMap(([group, grant]) =>
    Array.from(groups.get(group) ?? [], (id) => ({ id, grant })),
  );
  const people = Array.from(
    Map.groupBy(grants, ({ id }) => id),
    ([id, held]): [string, Person] => {
      const everywhere = held.flatMap(({ grant }) => (typeof grant === "string" ? [grant] : []));
      const byProject = held.flatMap(({ grant }) => (typeof grant === "string" ? [] : Object.entries(grant)));
      const projectRoles = new Map<string, Role>();
      for (const [project, own] of byProject) {
        projectRoles.set(project, highest([own, projectRoles.get(project) ?? "none", ...everywhere]));
      }
      const role = everywhere.length > 0 ? highest(everywhere) : otherwise;
      return [id, { id, role, projectRoles: Object.fromEntries(projectRoles) }];
    },
  );
  return new Map(people);
}

function highest(roles: Role[]): Role {
  return roles.reduce((best, role) => (atLeast(role, best) ? role : best), "none");
}

function idsIn({ users, members }: Directory): string[] {
  return [...new Set([...Object.keys(users), ...members.keys()])];
}

/** Directories often ignore case at login, so "Mia" must not bypass the role that "mia" was given. */
function isNewcomer(config: Directory, id: string): boolean {
  if (config.default_role !== "developer" || !/^[\p{L}\p{N}_][\p{L}\p{N}_.@-]*$/u.test(id)) return false;
  const accounts = Object.values(config.users).flatMap(({ trac }) => trac ?? []);
  return ![...RESERVED, ...idsIn(config), ...accounts].some((taken) => taken.toLowerCase() === id.toLowerCase());
}
