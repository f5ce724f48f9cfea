import type { Context } from "hono";
import { bodyLimit } from "hono/body-limit";
import { createMiddleware } from "hono/factory";
import { describeBytes, limits } from "../../src/limits.ts";
import { SECOND } from "../../src/time.ts";
import type { HonoEnv } from "./env.ts";
import { HttpError } from "./http-error.ts";

/** How long to go on discarding a body that is too large. Hanging up on it would lose the refusal too. */
const GRACE = SECOND;

/** Reads the whole body before any route sees it, so that an early refusal leaves the connection fit for use. */
export const limitBody = createMiddleware<HonoEnv>(async (c, next) => {
  const { body } = c.req.raw;
  if (!body) return next();
  const chunks: Uint8Array[] = [];
  let room = Number(c.req.header("content-length")) > limits.requestBytes ? -1 : limits.requestBytes;
  if (room >= 0) {
    for await (const chunk of body.values({ preventCancel: true })) {
      room -= chunk.length;
      if (room < 0) break;
      chunks.push(chunk);
    }
  }
  if (room < 0) {
    return refuse(body, limits.requestBytes);
  }
  c.req.raw = new Request(c.req.raw, { body: new Blob(chunks) });
  return next();
});

/** For the routes that carry answers. A body of a known length is not copied, because a worker has only 128 MB. */
export const limitLargeBody = bodyLimit({
  maxSize: limits.ledgerCallBytes,
  onError: (c: Context) => refuse(c.req.raw.body, limits.ledgerCallBytes),
});

async function refuse(body: ReadableStream | null, limit: number): Promise<never> {
  await Promise.race([body?.pipeTo(new WritableStream()).catch(() => undefined), scheduler.wait(GRACE)]);
  throw new HttpError(413, "limit", `The request body is over the limit of ${describeBytes(limit)}.`);
}
