import { z } from "zod";
import type { TracSettings } from "../../config/service-settings.ts";
import { jsonOf, redirectOf } from "../connection.ts";
import { NO_PERMISSION_TO_COMMENT, staleComment, type TracRpc } from "./rpc.ts";

export const VISITORS_CAN_FORGE =
  "This Trac lets visitors comment under any name, without logging in. An administrator can take TICKET_APPEND, TICKET_CHGPROP and TICKET_MODIFY away from anonymous.";

/** Trac 1.0 takes a comment from anyone who may change a field, and shows them the form with no box for one. */
const CHANGE_FORM = /<(?:textarea\s[^<>]*?id="comment"|form\s[^<>]*?id="propertyform")/;

const outcomeSchema = z.object({ error: z.object({ message: z.string() }).nullable() });

/**
 * A visitor can type any name as the author, and Trac's answers do not tell that from a login.
 * So a name is believed only where visitors cannot write, which this finds out by being one.
 */
export async function mayVisitorsComment(rpc: TracRpc, settings: TracSettings, ticket: number): Promise<boolean> {
  const path = `/ticket/${ticket}`;
  const response = await visit(rpc, settings.url + path);
  if (response.status === 200) return CHANGE_FORM.test(await response.text());
  // A redirect to a login page shuts visitors out. One to the same page somewhere else tells nothing.
  const redirect = redirectOf(response, settings.url + path);
  const isHidden = redirect ? !redirect.pathname.endsWith(path) : [401, 403].includes(response.status);
  return !isHidden || mayCommentUnseen(rpc, settings, ticket);
}

/** The RPC plugin accepts a comment even from a visitor who may not see the ticket. */
async function mayCommentUnseen(rpc: TracRpc, { url, action }: TracSettings, ticket: number): Promise<boolean> {
  async function call(method: string, params: unknown[]): Promise<z.infer<typeof outcomeSchema> | undefined> {
    const body = JSON.stringify({ method, params, id: 1 });
    const init = { method: "POST", headers: { "content-type": "application/json" }, body };
    return outcomeSchema.safeParse(await jsonOf(await visit(rpc, `${url}/rpc`, init))).data;
  }
  if ((await call("system.getAPIVersion", []))?.error !== null) return false;
  const outcome = await call("ticket.update", staleComment(ticket, action));
  return !NO_PERMISSION_TO_COMMENT.test(outcome?.error?.message ?? "");
}

async function visit({ connection }: TracRpc, url: string, init?: RequestInit): Promise<Response> {
  const response = await connection.visit(url, init);
  const { status } = response;
  if (status < 500 && status !== 429) return response;
  throw new Error(`Trac answered ${status} when asked whether visitors may write.`);
}
