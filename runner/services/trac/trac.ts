import { z } from "zod";
import { markedReply, withMarker } from "../../../src/comments/reply-marker.ts";
import type { Document } from "../../../src/document/document.ts";
import type { Sender } from "../../../src/jobs/request.ts";
import type { ReplyLease } from "../../../src/jobs/runner-protocol.ts";
import { renderTracWiki } from "../../../src/markup/trac-wiki.ts";
import type { UserSettings } from "../../config/schema.ts";
import type { TracSettings } from "../../config/service-settings.ts";
import type { HeldLease } from "../../edge/leases.ts";
import { messageOf } from "../../log.ts";
import { fitReply, type Service, type ServiceSetup } from "../service.ts";
import { siteService, type TrackerSite } from "../site-service.ts";
import { diagnoseTrac } from "./diagnose.ts";
import { newComments } from "./new-comments.ts";
import { TracRpc } from "./rpc.ts";
import { changeSchema } from "./tickets.ts";
import { tracTracker } from "./tracker.ts";

/** Trac's default limit, for a comment and for a wiki page. */
const CHARACTERS = 262_144;

export function createTrac(setup: ServiceSetup): Service | undefined {
  const sites = Object.entries(setup.config.trac ?? {});
  if (sites.length === 0) return undefined;
  return {
    ...siteService("trac", new Map(sites.map(([name, settings]) => [name, tracSite(setup, name, settings)]))),
    accountsOf: (id: string, user: UserSettings): string[] => [user.trac ?? id],
    // "anonymous" is what Trac calls anyone who is not logged in.
    isSender: (account: string, { name }: Sender): boolean => account === name && name !== "anonymous",
  };
}

function tracSite({ config, env }: ServiceSetup, site: string, settings: TracSettings): TrackerSite {
  const { action, notify } = settings;
  const publicUrl = config.public_url;
  const rpc = new TracRpc(site, settings, env);
  const tracker = tracTracker(rpc, site, settings);
  const repositoryOf = (project: string): string | undefined => tracker.repositoryOf?.(project);
  const render = (document: Document): string => renderTracWiki(document, { publicUrl, repositoryOf });

  async function postComment(ticket: number, reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const history = reply.tries > 1 ? await rpc.call("ticket.changeLog", [ticket], z.array(changeSchema)) : [];
    if (history.some(({ field, after }) => field === "comment" && markedReply(after) === reply.id)) return;

    async function send(most: number): Promise<void> {
      const marked = (document: Document): string => withMarker(render(document), reply.id, "trac");
      const comment = fitReply(reply, publicUrl, marked, (text) => text.length <= most);
      await heldLease.assertHeld();
      await rpc.call("ticket.update", [ticket, comment, { action }, notify], z.unknown());
    }
    await send(CHARACTERS).catch((error: unknown) => {
      // A site can lower the limit, and tells what it is only by refusing. In 1.0 and 1.2 there is no "or equal to".
      const [, most] = /less than (?:or equal to )?(\d+) characters/.exec(messageOf(error)) ?? [];
      if (most === undefined) throw error;
      return send(Number(most));
    });
  }

  async function postPage(page: string, reply: ReplyLease, heldLease: HeldLease): Promise<void> {
    const text = fitReply(reply, publicUrl, render, (candidate) => candidate.length <= CHARACTERS);
    await heldLease.assertHeld();
    await rpc
      .call("wiki.putPage", [page, text, { comment: "A report by fcm-bot" }], z.unknown())
      .catch(async (error: unknown) => {
        // Trac refuses to save the text that a page already has.
        if ((await tracker.wikiPage(page))?.text !== text) throw error;
      });
  }

  const poller = newComments(rpc, site, settings);
  return { tracker, poller, postComment, postPage, diagnose: () => diagnoseTrac(rpc, site, settings) };
}
