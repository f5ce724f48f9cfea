import type { VNode } from "preact";
import type { JobDetail } from "../../src/console/protocol.ts";
import { Waiting } from "../controls/loaded.tsx";
import { Reply } from "../controls/reply.tsx";
import { NO_RUNNER } from "../edge/jobs.ts";
import { PendingActions, withoutPrompts } from "./pending-actions.tsx";

interface Props {
  job: JobDetail;
  /** Confirm or Cancel was pressed. */
  onStart(job: JobDetail): void;
}

/** A job's progress and then its whole reply, with buttons for as long as the change that it shows is pending. */
export function JobOutcome({ job, onStart }: Props): VNode {
  const { answer, pending } = job;
  if (!answer) return <Waiting label={describeWait(job)} />;
  const previewed = typeof answer.result?.confirm === "string";
  return (
    <>
      <Reply document={previewed ? withoutPrompts(answer.document) : answer.document} />
      {pending && <PendingActions pending={pending} onStart={onStart} />}
      {previewed && !pending && <p class="muted">This change is no longer pending.</p>}
    </>
  );
}

function describeWait({ status, progress, runnerAlive }: JobDetail): string {
  if (status === "running") return progress ?? "Running…";
  return runnerAlive ? "Queued…" : `Queued. ${NO_RUNNER}`;
}
