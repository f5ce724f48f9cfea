import type { VNode } from "preact";
import { useRoute } from "preact-iso/router";
import type { RunDetail } from "../../../src/console/protocol.ts";
import { formatDuration } from "../../../src/time.ts";
import { Badge, When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunOutput, useRun } from "../../replies/run-output.tsx";
import { jobUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";

/** One run of a check, with all that its command printed. */
export function RunPage(): VNode {
  const { id = "" } = useRoute().params;
  const load = useRun(id);
  const { value } = load;
  return (
    <Page title={value ? `Check ${value.name}` : "Check"} lead={<code>{id}</code>} wide>
      <Loaded from={load}>
        {(run) => (
          <>
            <Facts run={run} />
            <Output run={run} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Facts({ run }: { run: RunDetail }): VNode {
  const { state, askedAt, startedAt, endedAt, job, url, summary, output = "", offered, withheld } = run;
  return (
    <dl class="facts card">
      <div>
        <dt>State</dt>
        <dd aria-live="polite">
          <Badge word={state} />
        </dd>
      </div>
      <div>
        <dt>Asked for</dt>
        <dd>
          <When time={askedAt} />, by <a href={jobUrl(job)}>this job</a>
        </dd>
      </div>
      {startedAt !== undefined && endedAt !== undefined && (
        <div>
          <dt>Took</dt>
          <dd>{formatDuration(endedAt - startedAt)}</dd>
        </div>
      )}
      {url !== undefined && (
        <div class="broad">
          <dt>More</dt>
          <dd>
            <a href={url}>{url}</a>
          </dd>
        </div>
      )}
      {summary !== undefined && !output.includes(summary) && (
        <div class="broad">
          <dt>Summary</dt>
          <dd>{summary}</dd>
        </div>
      )}
      {(offered.length > 0 || withheld !== undefined) && (
        <div class="broad">
          <dt>Files that it changed</dt>
          <dd>{withheld ?? offered.join(", ")}</dd>
        </div>
      )}
    </dl>
  );
}

function Output({ run }: { run: RunDetail }): VNode {
  return (
    <article class="card">
      <div class="card-head">
        <h2>Output</h2>
      </div>
      <div class="card-body">
        <RunOutput run={run} />
      </div>
    </article>
  );
}
