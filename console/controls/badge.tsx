import type { VNode } from "preact";

/** A state, a status or an action. The styles give each known word its colour. */
export function Badge({ word, label = word }: { word: string; label?: string }): VNode {
  return (
    <span class="badge" data-word={word}>
      {label}
    </span>
  );
}
