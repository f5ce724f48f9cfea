import { CommandError } from "../../src/command-error.ts";
import { code, line } from "../../src/document/document.ts";
import type { Sender } from "../../src/jobs/request.ts";
import { didYouMean, nearest } from "../../src/nearest.ts";
import type { Person } from "../../src/roles.ts";
import { everyone, goesBySubversionId, personCalled } from "../config/people.ts";
import type { Resources } from "./context.ts";

type Directory = Pick<Resources, "config" | "services">;

/** The person behind an account, if the bot knows one. */
export function identify({ config, services }: Directory, sender: Sender): Person | undefined {
  if (sender.doubt !== undefined) return undefined;
  const service = services.find(sender.service);
  if (!service) return ["api", "console"].includes(sender.service) ? personCalled(config, sender.name) : undefined;
  const [id] =
    Object.entries(config.users).find(([id, user]) =>
      service.accountsOf(id, user).some((account) => service.isSender(account, sender)),
    ) ?? [];
  if (id !== undefined) return personCalled(config, id);
  return goesBySubversionId(config, sender.service, sender.name) ? personCalled(config, sender.name) : undefined;
}

/** Someone who is not in the configuration. Their id is one that no Subversion user can have, so they never write. */
export function visitor({ config }: Directory, sender: Sender): Person {
  const role = sender.service === "schedule" || config.default_role === "reader" ? "reader" : "none";
  return { id: `${sender.service}:${sender.name}`, role, projectRoles: {} };
}

export function unknownPersonRefusal({ config, services }: Directory, sender: Sender): CommandError {
  const name = code(sender.name);
  if (sender.doubt !== undefined) {
    return new CommandError("forbidden", line`The bot cannot tell that this is really from ${name}. ${sender.doubt}`);
  }
  const service = services.find(sender.service);
  const fix = service
    ? line`add ${code(`${sender.service} = "${sender.id ?? sender.name}"`)} to your ${code("[users]")} entry`
    : line`add ${code(`[users.${sender.name}]`)} to the configuration`;
  const byGroup = config.people && (!service || goesBySubversionId(config, service.name, sender.name));
  const orGroup = byGroup ? ", or put you in a group that has a role" : "";
  // Only whoever holds the API's token, and so may act as anyone, is told who is configured.
  const suggestion = didYouMean(
    nearest(sender.name, sender.service === "api" ? everyone(config).map(({ id }) => id) : []),
  );
  return new CommandError(
    "forbidden",
    line`The bot does not know ${name}.${suggestion} An administrator can ${fix}${orGroup}.`,
  );
}
