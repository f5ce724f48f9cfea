import type { VNode } from "preact";
import type { JobSummary } from "../../protocol.ts";
import { Badge } from "../controls/badge.tsx";
import { Loaded } from "../controls/loaded.tsx";
import { When } from "../controls/when.tsx";
import { commandUrl, jobUrl } from "../links.ts";
import { JobOutcome } from "../replies/job-outcome.tsx";
import { useJob } from "../replies/use-job.ts";
import { useWorkspace } from "../shell/workspace.tsx";

const FIRST_STEPS = [
  ["branch-list --show-all", "See who is working on what."],
  ["branch-create my_change", "Start a branch, and make it your current one."],
  ["merge trunk", "Preview a merge. Nothing is committed until you confirm it."],
  ["help", "List every command."],
] as const;

/** The person's latest commands and their replies, newest first. */
export function Transcript({ jobs }: { jobs: JobSummary[] }): VNode {
  if (jobs.length === 0) return <FirstSteps />;
  return (
    <div class="stack" role="log" aria-label="Your latest commands">
      {jobs.map((job) => (
        <Entry key={job.id} summary={job} />
      ))}
    </div>
  );
}

function Entry({ summary }: { summary: JobSummary }): VNode {
  const { noteChange } = useWorkspace();
  const load = useJob(summary.id);
  const { id, line, status, createdAt } = load.value ?? summary;
  return (
    <article class="card" aria-label={line}>
      <div class="card-head">
        <h2 class="line grow">{line}</h2>
        <Badge word={status} />
        <a class="muted" href={jobUrl(id)}>
          <When time={createdAt} />
        </a>
      </div>
      <div class="card-body">
        <Loaded from={load}>{(job) => <JobOutcome job={job} onStart={noteChange} />}</Loaded>
      </div>
    </article>
  );
}

function FirstSteps(): VNode {
  const { project } = useWorkspace();
  return (
    <section class="card">
      <div class="card-head">
        <h2>Some places to start</h2>
      </div>
      <ul class="link-list">
        {FIRST_STEPS.map(([line, purpose]) => (
          <li key={line}>
            <a href={commandUrl(project, line)}>
              <span class="line">{line}</span>
              <small>{purpose}</small>
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
