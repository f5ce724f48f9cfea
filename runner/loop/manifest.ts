import type { Manifest } from "../../src/jobs/manifest.ts";
import { type Config, ConfigError } from "../config/load-config.ts";
import { everyone, goesBySubversionId } from "../config/people.ts";
import type { Service } from "../services/service.ts";
import type { Services } from "../services/services.ts";
import { scheduledReports } from "./scheduled-reports.ts";

/** What a runner tells the edge when it connects, and when its settings change. */
export function buildManifest(config: Config, services: Services): Manifest {
  for (const service of services.all) checkAccounts(config, service);
  return {
    publicUrl: config.public_url,
    projects: Object.keys(config.projects),
    defaultRole: config.default_role,
    people: everyone(config).map((person) => ({
      ...person,
      accounts: services.all.flatMap((service) =>
        accountsOf(config, service, person.id).map((account) => `${service.name}:${account}`.toLowerCase()),
      ),
    })),
    reports: scheduledReports(config, services),
  };
}

function accountsOf(config: Config, service: Service, id: string): string[] {
  if (goesBySubversionId(config, service.name, id)) return [id];
  const user = Object.hasOwn(config.users, id) ? config.users[id] : undefined;
  return user ? service.accountsOf(id, user) : [];
}

/** An account that two people share would act as whichever came first. */
function checkAccounts({ file, users }: Config, service: Service): void {
  const owners = new Map<string, { id: string; account: string }>();
  for (const [id, user] of Object.entries(users)) {
    for (const account of service.accountsOf(id, user)) {
      const other = owners.get(account.toLowerCase());
      const sender = { service: service.name, name: account, id: account };
      if (other && other.id !== id && service.isSender(other.account, sender)) {
        const problem = `"${account}" is already ${other.id}'s account. Remove it from one of them.`;
        throw new ConfigError(file, `users.${id}.${service.name}`, problem);
      }
      owners.set(account.toLowerCase(), { id, account });
    }
  }
}
