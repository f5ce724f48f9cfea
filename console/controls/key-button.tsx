import type { ComponentChildren, VNode } from "preact";
import { useWindowEvent } from "../workspace/use-window-event.ts";

interface Props {
  shortcut: string;
  /** It stays focusable, so that the keyboard does not lose its place. */
  unavailable?: boolean;
  pressed?: boolean;
  onPress(): void;
  children: ComponentChildren;
}

/** A button that one key also presses, unless the person is typing. */
export function KeyButton({ shortcut, unavailable, pressed, onPress, children }: Props): VNode {
  const press = (): void => void (unavailable || onPress());
  useWindowEvent("keydown", (event) => {
    if (event.key !== shortcut || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
    event.preventDefault();
    press();
  });
  return (
    <button
      type="button"
      aria-keyshortcuts={shortcut}
      aria-disabled={unavailable}
      aria-pressed={pressed}
      onClick={press}
    >
      {children}
    </button>
  );
}

function isTyping({ target }: KeyboardEvent): boolean {
  if (!(target instanceof HTMLElement)) return false;
  return target.isContentEditable || target.matches("textarea, select, input:not([type=checkbox])");
}
