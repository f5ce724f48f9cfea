import type { Block, Line } from "../../src/document/document.ts";
import { list } from "../../src/document/document.ts";

/** One thing that the rules, or a freeze, still ask of a change. */
export interface UnmetRule {
  kind: "approval" | "check" | "freeze";
  /** A whole sentence. */
  text: Line;
  /** What to type about it. */
  next?: Block;
}

/** The list, and one thing to type for each kind. */
export function describeUnmet(unmet: readonly UnmetRule[]): Block[] {
  const steps = new Map(unmet.flatMap(({ kind, next }) => (next ? [[kind, next] as const] : [])));
  return [list(unmet.map(({ text }) => text)), ...steps.values()];
}
