import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { useRoute } from "preact-iso/router";
import { type RunDetail, runDetailSchema } from "../../../src/console/run-detail.ts";
import { codeBlock } from "../../../src/document/document.ts";
import { hasVerdict } from "../../../src/landing/checks.ts";
import { formatDuration, SECOND } from "../../../src/time.ts";
import { Badge } from "../../controls/badge.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { When } from "../../controls/when.tsx";
import { callEdge } from "../../edge/call-edge.ts";
import { useLoad } from "../../edge/use-load.ts";
import { jobUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";

const REFRESH = 3 * SECOND;

/** One run of a check, with all that its command printed. */
export function RunPage(): VNode {
  const { id = "" } = useRoute().params;
  const load = useLoad(id, (signal) => callEdge(runDetailSchema, `/runs/${encodeURIComponent(id)}`, { signal }));
  const { value, reload } = load;
  useEffect(() => {
    const timer = value && !hasVerdict(value) ? setTimeout(reload, REFRESH) : undefined;
    return () => clearTimeout(timer);
  }, [value]);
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
  const absent = hasVerdict(run) ? "There is no output." : "There is no output yet.";
  return (
    <article class="card">
      <div class="card-head">
        <h2>Output</h2>
      </div>
      <div class="card-body">
        {run.output ? <Reply document={[codeBlock(run.output)]} /> : <p class="muted">{absent}</p>}
      </div>
    </article>
  );
}
