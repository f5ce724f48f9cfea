import type { PendingSummary } from "../../src/console/protocol.ts";
import { capitalise, count } from "../../src/document/wording.ts";
import { parseTicket } from "../../src/jobs/conversation.ts";
import { shortBranchName } from "../workspace/places.ts";

/** A pending change's title: "Merge dev/bob/r5_x into trunk". */
export function describeChange({ kind, source, targets }: PendingSummary): string {
  const merge = source ? `Merge ${shortBranchName(source.path)} into` : "Merge into";
  const verb = { merge, patch: "Patch", "branch-delete": "Delete", push: "Push to Git:" }[kind] ?? "Change";
  const [only, ...others] = targets;
  return `${verb} ${only !== undefined && others.length === 0 ? shortBranchName(only) : count(targets.length, "path")}`;
}

const PLACES: Record<string, string> = {
  console: "in the console",
  api: "on the API",
  schedule: "on a schedule",
  queue: "in the queue",
};

/** Where a command was given: "in the console", "on trac:um#23". */
export function describeConversation(conversation: string | null): string {
  if (conversation === null) return "while browsing";
  if (parseTicket(conversation)) return `on ${conversation}`;
  const [service = "", ...rest] = conversation.split(":");
  if (service === "named") return `on the API, as ${rest.join(":")}`;
  return PLACES[service] ?? `in ${capitalise(service)} ${rest[0] ?? ""}`;
}
