import type { VNode } from "preact";
import { useId, useRef } from "preact/hooks";
import type { PendingSummary } from "../../src/console/protocol.ts";
import { useWorkspace } from "../workspace/workspace.tsx";
import { describeChange, describeConversation } from "./titles.ts";

interface Props {
  pending: PendingSummary;
  unavailable?: boolean;
  onDrop(): void;
}

/** Asks first, and says whose work would go. */
export function DropButton({ pending, unavailable, onDrop }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  const whose = pending.requester === useWorkspace().session.person ? "your" : `${pending.requester}'s`;
  return (
    <>
      <button
        type="button"
        class="quiet"
        aria-disabled={unavailable}
        onClick={() => unavailable || dialog.current?.showModal()}
      >
        Drop this change…
      </button>
      <dialog ref={dialog} class="question" aria-labelledby={id} aria-describedby={`${id}-loss`}>
        <form method="dialog" class="stack">
          <h2 id={id}>Drop {whose} change?</h2>
          <p>
            <strong>{describeChange(pending)}</strong>, pending {describeConversation(pending.conversation)}.
          </p>
          <p id={`${id}-loss`}>
            Its log message and any patch or resolved conflicts are lost for good, and it leaves any queue. Nothing in
            the repository changes.
          </p>
          <div class="actions">
            <button type="submit">Keep it</button>
            <button type="submit" class="danger" disabled={unavailable} onClick={onDrop}>
              Drop it
            </button>
          </div>
        </form>
      </dialog>
    </>
  );
}
