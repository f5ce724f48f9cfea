import { z } from "zod";

/** How the polling of one tracker is going. */
export const pollerHealthSchema = z.object({
  /** Such as `trac:um`. */
  name: z.string(),
  /** The projects that it is linked to, or nothing if it serves them all. */
  projects: z.array(z.string()).readonly().optional(),
  lastSuccessAt: z.number().optional(),
  /** Why the last poll failed, if it did. */
  problem: z.string().optional(),
  /** The failure is not transient, so commands there go unseen. */
  deaf: z.boolean(),
  /** After a refused login, when the next one is tried. */
  nextTryAt: z.number().optional(),
});
export type PollerHealth = z.infer<typeof pollerHealthSchema>;

/** One entry for each tracker. It counts as healthy if any runner can poll it. */
export function bestOfEach(pollers: readonly PollerHealth[]): PollerHealth[] {
  const worstFirst = pollers.toSorted(
    (a, b) => Number(b.deaf) - Number(a.deaf) || (a.lastSuccessAt ?? 0) - (b.lastSuccessAt ?? 0),
  );
  const best = new Map(worstFirst.map((poller) => [poller.name, poller]));
  return [...best.values()].sort((a, b) => a.name.localeCompare(b.name));
}
