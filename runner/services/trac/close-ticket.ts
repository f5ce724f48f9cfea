import { z } from "zod";
import type { TracSettings } from "../../config/service-settings.ts";
import type { Closing } from "../tracker.ts";
import type { TracRpc } from "./rpc.ts";
import { changeSchema, ticketSchema } from "./tickets.ts";

/** Each action's name, label, hint and inputs. An input is its name, its default and its choices. */
const actionsSchema = z.array(
  z.tuple([z.string(), z.unknown(), z.unknown(), z.array(z.tuple([z.string(), z.unknown()], z.unknown()))]),
);

/** Takes a workflow action on a ticket, and gives the status that leaves it in, unless that is `closed`. */
export async function closeTracTicket(
  rpc: TracRpc,
  { username, notify }: TracSettings,
  { number, how, since, beforeSending }: Closing,
): Promise<string | undefined> {
  const action = how === true ? "resolve" : how;
  let ticket = await rpc.call("ticket.get", [number], ticketSchema);
  if (ticket.status !== "closed" && !(await hasActed())) {
    const inputs = action === "resolve" ? { action_resolve_resolve_resolution: "fixed" } : await defaultInputs();
    await beforeSending();
    ticket = await rpc.call("ticket.update", [number, "", { ...inputs, action }, notify], ticketSchema);
  }
  return ticket.status === "closed" ? undefined : ticket.status;

  /** An action need not close the ticket, so only its history shows that an earlier try took it. */
  async function hasActed(): Promise<boolean> {
    if (since === undefined) return false;
    const changes = await rpc.call("ticket.changeLog", [number], z.array(changeSchema));
    const from = rpc.connection.serverTime(since);
    return changes.some(({ author, field, time }) => author === username && field === "status" && time >= from);
  }

  async function defaultInputs(): Promise<Record<string, unknown>> {
    // If this fails, so will the action, and Trac then says why.
    const actions = await rpc.call("ticket.getActions", [number], actionsSchema).catch(() => []);
    const [, , , inputs = []] = actions.find(([name]) => name === action) ?? [];
    return Object.fromEntries(inputs.map(([name, value]) => [name, value]));
  }
}
