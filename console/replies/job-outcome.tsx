import type { VNode } from "preact";
import type { JobDetail } from "../../src/console/protocol.ts";
import { Waiting } from "../controls/loaded.tsx";
import { Reply } from "../controls/reply.tsx";
import { NO_RUNNER } from "../edge/jobs.ts";
import { pendingUrl } from "../workspace/links.ts";
import { PendingActions, withoutPrompts } from "./pending-actions.tsx";

interface Props {
  job: JobDetail;
  /** A button has confirmed or dropped the change. Without this, there is only a link to the change's page. */
  onStart?(job: JobDetail): void;
}

/** A job's progress and then its whole reply, with buttons for as long as the change that it shows is pending. */
export function JobOutcome({ job, onStart }: Props): VNode {
  const { answer, pending } = job;
  if (!answer) return <Waiting label={describeWait(job)} />;
  const id = answer.result?.confirm;
  if (typeof id !== "string") return <Reply document={answer.document} />;
  return (
    <>
      <Reply document={withoutPrompts(answer.document, id)} />
      {pending && onStart && <PendingActions pending={pending} onStart={onStart} />}
      {pending && !onStart && (
        <div class="actions">
          <a class="button primary" href={pendingUrl(id)}>
            Open the change
          </a>
        </div>
      )}
      {!pending && (
        <p class="muted">
          This version is no longer pending. <a href={pendingUrl(id)}>See what became of it</a>
        </p>
      )}
    </>
  );
}

export function describeWait({ status, progress, runnerAlive }: JobDetail): string {
  if (status === "running") return progress ?? "Running…";
  return runnerAlive ? "Queued…" : `Queued. ${NO_RUNNER}`;
}
