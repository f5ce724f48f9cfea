import type { Context } from "./context.ts";

/**
 * Starts slow work on the history as it was last read, beside the call that checks it is fresh. The work may only
 * fill caches: the answer always comes from the fresh history, and finds them filled if the guess was right.
 */
export function anticipate(context: Context, work: (guess: Context) => Promise<unknown>): void {
  work({ ...context, access: context.access.fromMemory(), assumptions: [] }).catch(() => undefined);
}
