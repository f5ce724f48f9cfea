import type { StaleBranch } from "./browsing.ts";

/** Whether the log says that a branch can go. Only its contents can say that it is safe to. */
export function looksPrunable({ state, liveChildren }: StaleBranch): boolean {
  return (state === "merged" || state === "empty") && liveChildren === 0;
}
