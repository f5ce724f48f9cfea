import { z } from "zod";
import { type Person, personSchema, roleSchema } from "../roles.ts";
import { addressSchema } from "./conversation.ts";

const scheduledReportSchema = z.object({
  /** Stays the same for as long as the report's settings do. */
  id: z.string(),
  command: z.string(),
  schedule: z.string(),
  timezone: z.string(),
  to: z.array(addressSchema),
});
export type ScheduledReport = z.infer<typeof scheduledReportSchema>;

/** The part of a runner's configuration that the edge needs. It holds no secrets. */
export const manifestSchema = z.object({
  publicUrl: z.string().optional(),
  projects: z.array(z.string()),
  defaultRole: roleSchema,
  /** `accounts` are lower-case `service:id` pairs. */
  people: z.array(personSchema.extend({ accounts: z.array(z.string()) })),
  reports: z.array(scheduledReportSchema),
  /** The settings were changed and cannot be used, so these are older ones. */
  settingsRefused: z.boolean().optional(),
});
export type Manifest = z.infer<typeof manifestSchema>;

export function findPerson(manifest: Manifest | undefined, id: string): Person | undefined {
  const named = manifest?.people.find((person) => person.id === id);
  return named ?? (manifest?.defaultRole === "developer" ? { id, role: "developer", projectRoles: {} } : undefined);
}
