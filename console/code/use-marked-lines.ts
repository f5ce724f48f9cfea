import { useState } from "preact/hooks";
import { useWindowEvent } from "../workspace/use-window-event.ts";

export interface MarkedLines {
  /** From 1, or 0 if no line is marked. */
  first: number;
  last: number;
  /** The address's fragment, to carry to another view of the same lines. */
  fragment: string;
  mark(one: number, other?: number): void;
}

/** The lines that the address names, as `#L12` or `#L12-L20`. Marking others does not add to the browser's history. */
export function useMarkedLines(): MarkedLines {
  const [, setSeen] = useState(location.hash);
  useWindowEvent("hashchange", () => setSeen(location.hash));
  const [fragment = "", from = 0, to = from] = /^#L(\d+)(?:-L?(\d+))?$/.exec(location.hash) ?? [];

  function mark(one: number, other = one): void {
    const [first, last] = [Math.min(one, other), Math.max(one, other)];
    history.replaceState(null, "", first === last ? `#L${first}` : `#L${first}-L${last}`);
    dispatchEvent(new HashChangeEvent("hashchange"));
  }
  return { first: Math.min(Number(from), Number(to)), last: Math.max(Number(from), Number(to)), fragment, mark };
}
