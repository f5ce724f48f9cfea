import type { Manifest } from "../../src/jobs/manifest.ts";
import type { Services } from "../services/services.ts";
import type { Config } from "./load-config.ts";
import { personOf } from "./people.ts";
import { scheduledReports } from "./reports.ts";

/** What a runner tells the edge when it connects. */
export function buildManifest(config: Config, services: Services): Manifest {
  return {
    publicUrl: config.public_url,
    projects: Object.keys(config.projects),
    defaultRole: config.default_role,
    people: Object.entries(config.users).map(([id, user]) => ({
      ...personOf(id, user),
      accounts: services.all.flatMap((service) =>
        service.accountsOf(id, user).map((account) => `${service.name}:${account}`.toLowerCase()),
      ),
    })),
    reports: scheduledReports(config, services),
  };
}
