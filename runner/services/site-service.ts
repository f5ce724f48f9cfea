import type { ReplyLease } from "../../src/jobs/runner-protocol.ts";
import type { HeldLease } from "../edge/leases.ts";
import { DeliveryError, type Finding, type Poller, type Service } from "./service.ts";
import type { Tracker } from "./tracker.ts";

/** One `[trac.NAME]` or `[redmine.NAME]`. */
export interface TrackerSite {
  tracker: Tracker;
  poller: Poller;
  postComment(ticket: number, reply: ReplyLease, heldLease: HeldLease): Promise<void>;
  /** Replaces a wiki page, where the service allows that. */
  postPage?(page: string, reply: ReplyLease, heldLease: HeldLease): Promise<void>;
  diagnose(): Promise<Finding[]>;
}

/** `NAME#23` or `NAME/wiki/Page`. */
const PLACE = /^([^#/]+)(?:#([1-9]\d*)|\/wiki\/(.+))$/;

/** The part of a service that is the same for any tracker with named sites: it finds the site that a place is on. */
export function siteService(name: string, sites: Map<string, TrackerSite>): Omit<Service, "accountsOf" | "isSender"> {
  function posterFor(place: string): ((reply: ReplyLease, heldLease: HeldLease) => Promise<void>) | string {
    const [, siteName, ticket, page] = PLACE.exec(place) ?? [];
    const site = sites.get(siteName ?? "");
    if (siteName !== undefined && !site) return `there is no [${name}.${siteName}] in the configuration.`;
    if (site && ticket !== undefined) return (reply, heldLease) => site.postComment(Number(ticket), reply, heldLease);
    const postPage = site?.postPage;
    if (postPage && page !== undefined) return (reply, heldLease) => postPage(page, reply, heldLease);
    return `write a ticket as in "${name}:${sites.keys().next().value}#1".`;
  }

  const all = [...sites.values()];
  return {
    name,
    hasPrivateReplies: false,
    trackers: all.map(({ tracker }) => tracker),
    pollers: all.map(({ poller }) => poller),
    projectsAt(place: string): readonly string[] | undefined {
      const site = sites.get(place.replace(/[#/].*/, ""));
      return site ? site.tracker.projects : [];
    },
    checkDestination(place: string): string | undefined {
      const poster = posterFor(place);
      return typeof poster === "string" ? poster : undefined;
    },
    async post(reply: ReplyLease, heldLease: HeldLease): Promise<void> {
      const poster = posterFor(reply.to.place);
      if (typeof poster === "string") throw new DeliveryError(`Cannot post: ${poster}`, "never");
      await poster(reply, heldLease);
    },
    diagnose: async (): Promise<Finding[]> => (await Promise.all(all.map((site) => site.diagnose()))).flat(),
  };
}
