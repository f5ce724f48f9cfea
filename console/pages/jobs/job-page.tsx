import type { VNode } from "preact";
import { useRoute } from "preact-iso/router";
import type { JobDetail } from "../../../src/console/protocol.ts";
import { SECOND } from "../../../src/time.ts";
import { Badge, When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { JobOutcome } from "../../replies/job-outcome.tsx";
import { describeConversation } from "../../replies/titles.ts";
import { useJob } from "../../replies/use-job.ts";
import { Page } from "../../workspace/page.tsx";

export function JobPage(): VNode {
  const { id = "" } = useRoute().params;
  const load = useJob(id);
  return (
    <Page title="Job" lead={<code>{id}</code>}>
      <Loaded from={load}>
        {(job) => (
          <>
            <Facts job={job} />
            <article class="card" aria-live="polite">
              <div class="card-head">
                <h2 class="line grow">{job.line || "help"}</h2>
                <Badge word={job.status} label={job.errorCode ?? job.status} />
              </div>
              <div class="card-body">
                <JobOutcome job={job} />
              </div>
            </article>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Facts({ job }: { job: JobDetail }): VNode {
  const { asker, conversation, createdAt, startedAt, endedAt, tries, deliveries } = job;
  return (
    <dl class="facts card">
      <div>
        <dt>Asked by</dt>
        <dd>
          {asker}, {describeConversation(conversation)}
        </dd>
      </div>
      <div>
        <dt>When</dt>
        <dd>
          <When time={createdAt} />
        </dd>
      </div>
      {startedAt !== null && endedAt !== null && (
        <div>
          <dt>Took</dt>
          <dd>
            {((endedAt - startedAt) / SECOND).toFixed(2)} s{tries > 1 && `, in ${tries} tries`}
          </dd>
        </div>
      )}
      {deliveries.length > 0 && (
        <div class="broad">
          <dt>Replies</dt>
          {deliveries.map(({ destination, status, problem }) => (
            <dd key={destination}>
              <Badge word={status} /> {destination} {status !== "posted" && <span class="muted">{problem}</span>}
            </dd>
          ))}
        </div>
      )}
    </dl>
  );
}
