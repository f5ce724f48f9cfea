import { findSecret, siteVariables } from "../../runner/services/secret.ts";
import { ask, askOptional } from "./ask.ts";

export interface ChosenTracker {
  service: "trac" | "redmine";
  site: string;
  url: string;
  /** The variable that holds its password or key, and its value if that is known. */
  secret: { name: string; value: string | undefined };
}

const SERVICES = {
  trac: {
    title: "Trac",
    secret: "password",
    question: "The bot's Trac password",
    pages:
      /\/(?:wiki|ticket|newticket|timeline|roadmap|milestone|report|query|browser|changeset|log|search|attachment|admin|prefs|about|login)(?:\/.*)?$/,
  },
  redmine: {
    title: "Redmine",
    secret: "api_key",
    question: "The bot's Redmine API key",
    pages: /\/(?:projects|issues|my|login)(?:\/.*)?$/,
  },
} as const;

/** The trackers that the options name or, if they name none, the one that the person gives when asked. */
export async function chooseTrackers(
  given: Partial<Record<ChosenTracker["service"], string>>,
  env: NodeJS.ProcessEnv,
): Promise<ChosenTracker[]> {
  const chosen: ChosenTracker[] = [];
  const mayAsk = given.trac === undefined && given.redmine === undefined;
  for (const service of ["trac", "redmine"] as const) {
    const { title, secret, question } = SERVICES[service];
    const asking = mayAsk && chosen.length === 0;
    const typed = given[service] ?? (asking ? await askOptional(`Your ${title}'s address`) : "");
    if (typed === "") continue;
    const { site, url } = readAddress(service, typed);
    const names = siteVariables(service, site, secret);
    const name = names.find((each) => findSecret(env, each)) ?? `${service}_${secret}`.toUpperCase();
    const value = findSecret(env, name) ?? ((await ask(question, { secret: true })) || undefined);
    chosen.push({ service, site, url, secret: { name, value } });
  }
  return chosen;
}

/** People paste the address of whichever page they have open. */
function readAddress(service: ChosenTracker["service"], typed: string): { site: string; url: string } {
  const { title, pages } = SERVICES[service];
  const address = URL.parse(typed);
  if (!address || !/^https?:$/.test(address.protocol)) {
    throw new Error(`${title}'s address must start with https:// or http://.`);
  }
  if (address.username || address.password) throw new Error(`${title}'s address must not hold an account.`);
  const path = address.pathname.replace(pages, "").replace(/\/+$/, "");
  const site = path.replace(/.*\//, "").replace(/[^\w.-]+/g, "_") || "main";
  return { site: site.toLowerCase(), url: address.origin + path };
}
