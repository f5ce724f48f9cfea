import { type Block, code, line, next, paragraph } from "../../src/document/document.ts";
import type { ListedEntry } from "../../src/landing/queue.ts";
import type { Context } from "../jobs/context.ts";
import { keywordUrl, typedPlace } from "../places/names.ts";
import type { Project } from "../repositories/project.ts";
import type { OpenPending } from "./pending.ts";

/** A pending change's entry, if it is in a queue. */
export async function findEntry({ edge, hold }: Context, open: OpenPending): Promise<ListedEntry | undefined> {
  const entries = await edge.call("listEntries", { project: open.project.name }, hold.signal);
  return entries.find(({ id }) => id === open.pending.id);
}

/** In place of the usual next steps, since `update` would cost the change its place. */
export function describeQueued(project: Project, { id, target, person }: ListedEntry): Block[] {
  const where = line`${code(id)} is in the queue for ${code(keywordUrl(project, target.path))}, put there by ${person}.`;
  return [
    paragraph(line`${where} The queue keeps it up to date with its target.`),
    next("To see the queue", `queue ${typedPlace(project, target.path)}`),
  ];
}
