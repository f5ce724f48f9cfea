import { formatAddress } from "../../src/jobs/conversation.ts";
import type { CallInput, ReplyLease } from "../../src/jobs/runner-protocol.ts";
import type { HeldLease } from "../edge/leases.ts";
import type { Resources } from "../jobs/context.ts";
import { messageOf } from "../log.ts";
import { DeliveryError } from "../services/service.ts";

/** Posts one reply from the ledger's outbox, and tells the ledger how that went. */
export async function postReply(
  { edge, services, log, redact }: Resources,
  reply: ReplyLease,
  heldLease: HeldLease,
): Promise<void> {
  const replyLog = log.child({ job: reply.job, to: formatAddress(reply.to) });
  let settlement: Omit<CallInput<"settleReply">, "lease"> = { verdict: "posted" };
  try {
    const service = services.find(reply.to.service);
    if (!service) throw new Error(`This runner has no [${reply.to.service}] in its configuration.`);
    await service.post(reply, heldLease);
    replyLog.info("Posted the reply");
  } catch (error) {
    if (heldLease.signal.aborted) return;
    const problem = redact(messageOf(error));
    const retry = error instanceof DeliveryError ? error.retry : { afterSeconds: 0 };
    settlement =
      retry === "never"
        ? { verdict: "undeliverable", problem }
        : { verdict: "retry", problem, retryAfterSeconds: retry.afterSeconds };
    replyLog.warn({ verdict: settlement.verdict }, `Could not post the reply: ${problem}`);
  }
  await edge.call("settleReply", { lease: reply.lease, ...settlement }, heldLease.signal);
}
