import { type Connection, redirectOf } from "../connection.ts";

/** An issue can be transferred to a repository that is later renamed. */
const MOST_MOVES = 3;

/** GitHub redirects a request for a renamed repository or a transferred issue. The token never leaves its host. */
export async function followMoves(connection: Connection, url: string, init: RequestInit): Promise<Response> {
  let target = new URL(url);
  for (let moves = 0; moves <= MOST_MOVES; moves++) {
    const response = await connection.visit(target, init);
    const next = redirectOf(response, target);
    if (!next) return response;
    if (next.origin !== target.origin) {
      throw new Error(
        `${target.origin} redirects to ${next.origin}, and the bot follows no redirect to another host. Check github.api_url.`,
      );
    }
    target = next;
  }
  throw new Error(`GitHub redirects ${new URL(url).pathname} more than ${MOST_MOVES} times.`);
}
