import type { Person } from "../../src/roles.ts";
import type { UserSettings } from "./schema.ts";

export function personOf(id: string, { role, roles }: UserSettings): Person {
  return { id, role, projectRoles: roles };
}
