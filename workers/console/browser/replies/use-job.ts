import { useRef } from "preact/hooks";
import { hasEnded } from "../../../../src/jobs/job.ts";
import type { JobDetail } from "../../protocol.ts";
import { readJob } from "../edge/jobs.ts";
import { type Load, useLoad } from "../edge/use-load.ts";
import { useWorkspace } from "../shell/workspace.tsx";

/** Follows a job to its end. While its change is pending, it is read again after every other command. */
export function useJob(id: string): Load<JobDetail> {
  const { version, noteChange } = useWorkspace();
  const readAt = useRef(version);
  const last = useRef<JobDetail | undefined>(undefined);
  if (last.current?.pending) readAt.current = version;

  const load = useLoad<JobDetail>(
    id,
    async (signal, show) => {
      let job = await readJob(id, signal);
      const wasOpen = !hasEnded(job);
      while (!hasEnded(job)) {
        show(job);
        job = await readJob(id, signal, job);
      }
      if (wasOpen) noteChange();
      return job;
    },
    readAt.current,
  );
  last.current = load.value;
  return load;
}
