import type { ComponentChildren, VNode } from "preact";
import type { Commands } from "./use-commands.ts";

interface Props {
  commands: Commands;
  line: string;
  primary?: boolean;
  /** It stays focusable, so that the keyboard does not lose its place. */
  unavailable?: boolean;
  onDone?(): void;
  children: ComponentChildren;
}

export function CommandButton({ commands, line, primary, unavailable, onDone, children }: Props): VNode {
  return (
    <button
      type="button"
      class={primary ? "primary" : undefined}
      aria-disabled={unavailable || commands.unavailable}
      onClick={() => unavailable || commands.send(line, onDone)}
    >
      {children}
    </button>
  );
}
