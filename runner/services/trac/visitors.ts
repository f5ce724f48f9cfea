import { type Connection, redirectOf } from "../connection.ts";

/**
 * A visitor can type any name as the author, and Trac's answers do not tell that from a login.
 * So a name is believed only where visitors cannot write, which this finds out by being one.
 */
export async function mayVisitorsWrite(connection: Connection, url: string, ticket: number | "new"): Promise<boolean> {
  const path = ticket === "new" ? "/newticket" : `/ticket/${ticket}`;
  const response = await connection.visit(url + path);
  const { status } = response;
  if (status >= 500 || status === 429)
    throw new Error(`Trac answered ${status} when asked whether visitors may write.`);
  if (status === 401 || status === 403) return false;
  // A redirect to a login page shuts visitors out. One to the same page somewhere else tells nothing.
  const redirect = redirectOf(response, url + path);
  if (redirect) return redirect.pathname.endsWith(path);
  return status !== 200 || ticket === "new" || /<textarea[^>]*\sid="comment"/.test(await response.text());
}

export function visitorsDoubt(ticket: number | "new"): string {
  const [deed, permission] =
    ticket === "new" ? ["open tickets", "TICKET_CREATE"] : ["comment", "TICKET_APPEND and TICKET_MODIFY"];
  return `This Trac lets visitors ${deed} under any name, without logging in. An administrator can take ${permission} away from anonymous.`;
}
