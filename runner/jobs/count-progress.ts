import type { Context } from "./context.ts";

/** Each report is a call to the edge, so quick work makes none. */
const QUIET_MILLISECONDS = 500;

/** Gives a function to call as each of `total` items is done. Now and then it reports "`doing`: 3 of 20". */
export function countProgress(progress: Context["progress"] | undefined, doing: string, total: number): () => void {
  let [done, reportedAt] = [0, performance.now()];
  return (): void => {
    done++;
    if (performance.now() - reportedAt < QUIET_MILLISECONDS) return;
    reportedAt = performance.now();
    progress?.(`${doing}: ${done.toLocaleString("en")} of ${total.toLocaleString("en")}`);
  };
}
