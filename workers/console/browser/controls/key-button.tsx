import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";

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
  useKey(shortcut, press);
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

function useKey(shortcut: string, action: () => void): void {
  useLayoutEffect(() => {
    function act(event: KeyboardEvent): void {
      const { target, key, ctrlKey, metaKey, altKey } = event;
      const typing =
        target instanceof HTMLElement &&
        (target.isContentEditable || target.matches("textarea, select, input:not([type=checkbox])"));
      if (key !== shortcut || typing || ctrlKey || metaKey || altKey) return;
      event.preventDefault();
      action();
    }
    addEventListener("keydown", act);
    return () => removeEventListener("keydown", act);
  });
}
