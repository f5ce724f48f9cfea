import { capitalise } from "../../src/document/wording.ts";
import { parseTicket } from "../../src/jobs/address.ts";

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
