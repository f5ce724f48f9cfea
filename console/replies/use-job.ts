import { useRef } from "preact/hooks";
import type { JobDetail } from "../../src/console/protocol.ts";
import { hasEnded } from "../../src/jobs/job.ts";
import { readJob } from "../edge/jobs.ts";
import { type Load, useLoad } from "../edge/use-load.ts";
import { useWorkspace } from "../workspace/workspace.tsx";

/**
 * Polls a job until it ends, and then refreshes the rest of the page, unless the job is `oldNews`. While its change is
 * pending, it is read again after every other command.
 */
export function useJob(id: string, oldNews = false): Load<JobDetail> {
  const { version, noteChange } = useWorkspace();
  const announced = useRef(oldNews ? id : "");
  const readAt = useRef(version);
  const stillPending = useRef(false);
  if (stillPending.current) readAt.current = version;

  async function follow(signal: AbortSignal, show: (interim: JobDetail) => void): Promise<JobDetail> {
    let job = await readJob(id, signal);
    while (!hasEnded(job)) {
      show(job);
      job = await readJob(id, signal, job);
    }
    if (announced.current !== id) noteChange();
    announced.current = id;
    return job;
  }
  const load = useLoad(id, follow, readAt.current);
  stillPending.current = load.value?.pending !== undefined;
  return load;
}
