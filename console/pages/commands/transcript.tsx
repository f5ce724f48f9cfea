import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { JobSummary } from "../../../src/console/protocol.ts";
import { hasEnded } from "../../../src/jobs/job.ts";
import { atLeast } from "../../../src/roles.ts";
import { Badge, When } from "../../controls/labels.tsx";
import { Loaded, Waiting } from "../../controls/loaded.tsx";
import { JobOutcome } from "../../replies/job-outcome.tsx";
import { useJob } from "../../replies/use-job.ts";
import { commandUrl, jobUrl } from "../../workspace/links.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";

/** The person has run nothing yet, so none of these may need a current branch. */
const FIRST_STEPS = [
  ["branch-list --show-all", "See who is working on what.", "reader"],
  ["log --limit 5 trunk", "Read the trunk's latest commits.", "reader"],
  ["switch trunk", "Choose the branch that commands mean when they name none.", "reader"],
  ["branch-create my_change", "Start a branch, and make it your current one.", "developer"],
  ["help", "List every command.", "reader"],
] as const;

/** The person's latest commands and their replies, newest first. */
export function Transcript({ jobs }: { jobs: JobSummary[] }): VNode {
  const [endedBefore] = useState(() => new Set(jobs.filter(hasEnded).map(({ id }) => id)));
  if (jobs.length === 0) return <FirstSteps />;
  // Jobs run in order, and a browser has few connections, so only the first unfinished one is polled.
  const turn = jobs.findLast((job) => !hasEnded(job));
  return (
    <div class="stack" role="log" aria-label="Your latest commands">
      {jobs.map((job) =>
        hasEnded(job) || job === turn ? (
          <FollowedEntry key={job.id} summary={job} oldNews={endedBefore.has(job.id)} />
        ) : (
          <Entry key={job.id} job={job}>
            <Waiting label="Queued behind your earlier commands…" />
          </Entry>
        ),
      )}
    </div>
  );
}

function FollowedEntry({ summary, oldNews }: { summary: JobSummary; oldNews: boolean }): VNode {
  const { noteChange } = useWorkspace();
  const load = useJob(summary.id, oldNews);
  return (
    <Entry job={load.value ?? summary}>
      <Loaded from={load}>{(job) => <JobOutcome job={job} onStart={noteChange} />}</Loaded>
    </Entry>
  );
}

function Entry({ job, children }: { job: JobSummary; children: ComponentChildren }): VNode {
  return (
    <article class="card" aria-label={job.line}>
      <div class="card-head">
        <h2 class="line grow">{job.line}</h2>
        <Badge word={job.status} />
        <a class="muted" href={jobUrl(job.id)}>
          <When time={job.createdAt} />
        </a>
      </div>
      <div class="card-body">{children}</div>
    </article>
  );
}

function FirstSteps(): VNode {
  const { project } = useWorkspace();
  const { role } = useCurrentBranch();
  return (
    <section class="card">
      <div class="card-head">
        <h2>Some places to start</h2>
      </div>
      <ul class="link-list">
        {FIRST_STEPS.filter(([, , needed]) => atLeast(role, needed)).map(([line, purpose]) => (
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
