import type { Command } from "../../../src/commands/catalogue.ts";
import { formatLocation } from "../../../src/conventions/location.ts";
import { code, line, paragraph, table } from "../../../src/document/document.ts";
import { count } from "../../../src/document/wording.ts";
import type { ListedEntry } from "../../../src/landing/queue.ts";
import type { Context, Outcome } from "../../jobs/context.ts";
import { describeFreeze, freezeOn } from "../../landing/freezes.ts";
import { entriesFor } from "../../pending/pending.ts";
import { locationLink, placeLink } from "../../places/names.ts";
import { findQueueTarget } from "./queue-target.ts";

export async function queue(context: Context, { args }: Command<"queue">): Promise<Outcome> {
  const { project, path } = await findQueueTarget(context, args.branch);
  const [freeze, entries] = await Promise.all([freezeOn(context, project, path), entriesFor(context, project, path)]);
  const rows = entries.map((entry, index) => [
    index + 1,
    code(entry.id),
    entry.source ? locationLink(project, entry.source) : "A patch or an edit",
    entry.person,
    describeState(entry),
  ]);
  return {
    document: [
      paragraph(line`The queue for ${placeLink(project, path)} has ${count(entries.length, "change")}.`),
      ...(freeze ? [paragraph(describeFreeze(project, freeze))] : []),
      ...(rows.length > 0 ? [table(["Place", "Id", "Source", "Queued by", "State"], rows)] : []),
    ],
    result: {
      frozen: freeze !== undefined,
      reason: freeze?.reason,
      entries: entries.map(({ id, source, state }) => ({ id, source: source && formatLocation(source), state })),
    },
  };
}

function describeState({ state, needs, progress }: ListedEntry): string {
  if (state !== "waiting") return state;
  if (needs === "approval") return "waiting for approval";
  return progress.retries > 0 ? "waiting to try again" : state;
}
