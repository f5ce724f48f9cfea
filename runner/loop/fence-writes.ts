import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { Duplex } from "node:stream";
import { z } from "zod";

const createdSchema = z.object({ request: z.instanceof(Object) });
const writeSchema = z.object({
  method: z.enum(["POST", "PUT", "PATCH", "DELETE"]),
  origin: z.coerce.string(),
  path: z.string(),
});
const sendingSchema = createdSchema.extend({ socket: z.instanceof(Duplex) });

/**
 * A runner can freeze between checking its lease and sending a reply, and wake after another runner has sent it. So
 * each HTTP write records the lease's deadline when it is created, and is dropped if its first byte would leave later.
 * Returns a function that removes the fence.
 */
export function fenceWrites(deadline: () => number, exemptOrigin: string): () => void {
  const deadlines = new WeakMap<object, number>();
  function noteDeadline(message: unknown): void {
    const request = createdSchema.safeParse(message).data?.request;
    const write = writeSchema.safeParse(request).data;
    if (request && write && destinationOf(write) !== exemptOrigin) deadlines.set(request, deadline());
  }
  function dropIfLate(message: unknown): void {
    const sending = sendingSchema.safeParse(message).data;
    if (!sending || Date.now() <= (deadlines.get(sending.request) ?? Number.POSITIVE_INFINITY)) return;
    sending.socket.destroy(new Error("the runner's leases may have lapsed, so nothing was sent"));
  }
  subscribe("undici:request:create", noteDeadline);
  subscribe("undici:client:sendHeaders", dropIfLate);
  return (): void => {
    unsubscribe("undici:request:create", noteDeadline);
    unsubscribe("undici:client:sendHeaders", dropIfLate);
  };
}

/** A plain request through a proxy has the proxy for its origin, and the whole URL for its path. */
function destinationOf({ origin, path }: z.infer<typeof writeSchema>): string | undefined {
  return URL.parse(path.startsWith("/") ? origin : path)?.origin;
}
