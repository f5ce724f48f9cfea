import { Connection, retryAfter, StatusError } from "./connection.ts";

/**
 * Answers a chat command at the URL that came with it, which needs no credential.
 * Gives false once the URL is spent: it takes 5 posts, within 30 minutes.
 */
export async function postToResponseUrl(url: URL, message: object, timeoutSeconds: number): Promise<boolean> {
  const { ok, status, headers } = await new Connection(url.origin, timeoutSeconds).fetch(url, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(message),
  });
  if (status < 500 && status !== 429) return ok;
  throw new StatusError(`${url.origin} answered ${status}.`, status, retryAfter(status, headers.get("retry-after")));
}
