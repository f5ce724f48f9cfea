import { type CheckRecord, storedRunSchema } from "../../../src/jobs/check-protocol.ts";
import { withoutSecret } from "../../../src/jobs/conversation.ts";
import { hasVerdict } from "../../../src/landing/checks.ts";
import { HOUR } from "../../../src/time.ts";
import type { Checks } from "./checks.ts";

type Section = (after: string) => [place: string, record: CheckRecord] | undefined;

/** The parts of a backup that concern checks. Subscribers come after the runs that they wait for. */
export function checkSections({ checkers, runs, subscribers }: Checks): Section[] {
  return [
    (after) => {
      const token = checkers.tokenAfter(after);
      return token && [token.digest, { kind: "check-token", ...token }];
    },
    (after) => {
      const row = runs.after(after);
      if (!row) return undefined;
      const blueprint = hasVerdict(row) ? undefined : runs.blueprint(row.candidate);
      const parts = { blueprint, output: runs.output(row.id), offer: runs.offer(row.id) };
      return [row.id, { kind: "run", run: storedRunSchema.parse(row), ...parts }];
    },
    (after) => {
      const asker = subscribers.after(after);
      if (!asker) return undefined;
      const { name, candidate } = asker;
      const followUp = asker.followUp && { ...asker.followUp, replyTo: asker.followUp.replyTo.map(withoutSecret) };
      return [name, { kind: "asker", name, candidate, followUp }];
    },
  ];
}

/** A run that a checker held starts again. One that was deferred still takes its verdict. */
export function restoreCheckRecord(checks: Checks, record: CheckRecord): void {
  const { checkers, runs, subscribers } = checks;
  if (record.kind === "check-token") checkers.allow(record.digest, record.check);
  else if (record.kind === "asker") {
    // With every verdict in, it has been told already, and a restore posts nothing twice.
    if (subscribers.find(record.name) || runs.newestOf(record.candidate).every(hasVerdict)) return;
    subscribers.add({ ...record, warned: false });
  } else if (!runs.find(record.run.id)) {
    const { run, blueprint, output, offer } = record;
    const dueAt = Date.now() + Math.ceil(run.hours * HOUR);
    const afresh = { state: "waiting", tokenDigest: null, startedAt: null, dueAt } as const;
    runs.add(hasVerdict(run) || run.deferred ? run : { ...run, ...afresh });
    if (blueprint) runs.putBlueprint(blueprint);
    if (output !== undefined) runs.putOutput(run.id, output);
    if (offer) runs.putOffer(run.id, offer);
  }
}
