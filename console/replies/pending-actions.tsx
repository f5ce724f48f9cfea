import type { VNode } from "preact";
import type { JobDetail, PendingSummary } from "../../src/console/protocol.ts";
import type { Document, Inline } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { ProblemNotice } from "../controls/loaded.tsx";
import { startCommand } from "../edge/jobs.ts";
import { useAction } from "../edge/use-action.ts";
import { conflictsUrl, pendingUrl } from "../workspace/links.ts";
import { DropButton } from "./drop-button.tsx";

interface Props {
  pending: PendingSummary;
  onStart(job: JobDetail): void;
}

/** For a preview that the person has just asked for. The buttons name its id, so they cannot act on an amendment. */
export function PendingActions({ pending, onStart }: Props): VNode {
  const { id, conflicts } = pending;
  const { problem, perform } = useAction();
  const send = (line: string): void => perform(async () => onStart(await startCommand({ line })));
  return (
    <>
      <div class="actions">
        {conflicts > 0 ? (
          <a class="button primary" href={conflictsUrl(id)}>
            Resolve {count(conflicts, "conflict")}
          </a>
        ) : (
          <button type="button" class="primary" onClick={() => send(`confirm ${id}`)}>
            Confirm
          </button>
        )}
        <a class="button" href={pendingUrl(id)}>
          Open the change
        </a>
        <DropButton pending={pending} onDrop={() => send(`revert ${id}`)} />
      </div>
      <ProblemNotice problem={problem} />
    </>
  );
}

/** A preview without the lines that say how to confirm, read or resolve it, since the buttons do that. */
export function withoutPrompts(document: Document, id: string): Document {
  const leadsOn = (inline: Inline): boolean =>
    typeof inline !== "string" &&
    ((inline.kind === "reference" && inline.reference.to === "conflicts") ||
      (inline.kind === "link" && inline.url.endsWith(pendingUrl(id))));
  return document.filter((block) =>
    block.kind === "next"
      ? block.pending === undefined && !block.command.startsWith("conflicts")
      : !(block.kind === "paragraph" && block.line.some(leadsOn)),
  );
}
