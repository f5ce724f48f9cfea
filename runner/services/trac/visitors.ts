import { type Connection, redirectOf } from "../connection.ts";

export const VISITORS_DOUBT =
  "This Trac lets visitors comment under any name, without logging in. An administrator can take TICKET_APPEND, TICKET_CHGPROP and TICKET_MODIFY away from anonymous.";

/**
 * A visitor can type any name as the author, and Trac's answers do not tell that from a login.
 * So a name is believed only where visitors cannot write, which this finds out by being one.
 */
export async function mayVisitorsComment(connection: Connection, url: string, ticket: number): Promise<boolean> {
  const path = `/ticket/${ticket}`;
  const response = await connection.visit(url + path);
  const { status } = response;
  if (status >= 500 || status === 429)
    throw new Error(`Trac answered ${status} when asked whether visitors may write.`);
  if (status === 401 || status === 403) return false;
  // A redirect to a login page shuts visitors out. One to the same page somewhere else tells nothing.
  const redirect = redirectOf(response, url + path);
  if (redirect) return redirect.pathname.endsWith(path);
  return status !== 200 || /<textarea[^>]*\sid="comment"/.test(await response.text());
}
