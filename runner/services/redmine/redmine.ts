import { markedReply, withMarker } from "../../../src/comments/reply-marker.ts";
import type { Document } from "../../../src/document/document.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { renderRedmineNote } from "../../../src/markup/redmine-note.ts";
import type { UserSettings } from "../../config/schema.ts";
import type { RedmineSettings } from "../../config/service-settings.ts";
import type { HeldLease } from "../../edge/leases.ts";
import { fitReply, type Service, type ServiceSetup } from "../service.ts";
import { siteService, type TrackerSite } from "../site-service.ts";
import { RedmineApi } from "./api.ts";
import { diagnoseRedmine } from "./diagnose.ts";
import { readHistory } from "./issues.ts";
import { markupFinder } from "./markup.ts";
import { newNotes } from "./new-notes.ts";
import { isAccountOf, senderFinder } from "./senders.ts";
import { redmineTracker } from "./tracker.ts";

/** What a TEXT column holds in MySQL, the smallest of Redmine's databases. */
const NOTE_BYTES = 65_535;

export function createRedmine(setup: ServiceSetup): Service | undefined {
  const tables = Object.entries(setup.config.redmine ?? {});
  if (tables.length === 0) return undefined;
  // User 5 on one server is not user 5 on another, so with several an account is written NAME:5.
  const severalServers = new Set(tables.map(([, { url }]) => url)).size > 1;
  const sites = tables.map(([name, settings]) => [name, redmineSite(setup, name, settings, severalServers)] as const);
  return {
    ...siteService("redmine", new Map(sites)),
    accountsOf: (_id: string, user: UserSettings): string[] => user.redmine ?? [],
    isSender: isAccountOf,
  };
}

function redmineSite(
  { config, env }: ServiceSetup,
  site: string,
  settings: RedmineSettings,
  qualified: boolean,
): TrackerSite {
  const api = new RedmineApi(site, settings, env);
  const findMarkup = markupFinder(api, settings.markup);
  const findSender = senderFinder(api, qualified ? `${site}:` : "");

  async function postComment(issue: number, reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const { journals = [] } = reply.tries > 1 ? await readHistory(api, issue) : {};
    if (journals.some(({ notes }) => markedReply(notes) === reply.id)) return;
    const markup = await findMarkup(issue);
    const render = (document: Document): string =>
      withMarker(
        renderRedmineNote(document, config.public_url, markup),
        reply.id,
        markup === "textile" ? "html" : "link-definition",
      );
    const notes = fitReply(reply, config.public_url, render, (text) => Buffer.byteLength(text) <= NOTE_BYTES);
    await heldLease.assertHeld();
    await api.put(`/issues/${issue}`, { issue: { notes } });
  }

  return {
    tracker: redmineTracker(api, site, settings, findSender),
    poller: newNotes(api, site, settings, { findSender, findMarkup }),
    postComment,
    diagnose: () => diagnoseRedmine(api, site, settings, { users: config.users, findSender }),
  };
}
