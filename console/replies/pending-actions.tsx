import type { VNode } from "preact";
import type { JobDetail, PendingSummary } from "../../src/console/protocol.ts";
import type { Document, Inline } from "../../src/document/document.ts";
import { count } from "../../src/document/wording.ts";
import { ProblemNotice } from "../controls/loaded.tsx";
import { startCommand } from "../edge/jobs.ts";
import { useAction } from "../edge/use-action.ts";
import { conflictsUrl } from "../workspace/links.ts";

interface Props {
  pending: Pick<PendingSummary, "id" | "conflicts">;
  onStart(job: JobDetail): void;
}

/** Confirm and Cancel. They name the change's id, so they can only ever act on what is shown beside them. */
export function PendingActions({ pending: { id, conflicts }, onStart }: Props): VNode {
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
        <button type="button" onClick={() => send(`revert ${id}`)}>
          Cancel
        </button>
        <span class="muted">
          Pending as <code>{id}</code>
        </span>
      </div>
      <ProblemNotice problem={problem} />
    </>
  );
}

/** A preview without the lines that say how to confirm or resolve it, since the buttons do that. */
export function withoutPrompts(document: Document): Document {
  const leadsToConflicts = (inline: Inline): boolean =>
    typeof inline !== "string" && inline.kind === "reference" && inline.reference.to === "conflicts";
  return document.filter((block) =>
    block.kind === "next"
      ? block.pending === undefined && !block.command.startsWith("conflicts")
      : !(block.kind === "paragraph" && block.line.some(leadsToConflicts)),
  );
}
