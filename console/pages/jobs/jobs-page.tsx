import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { z } from "zod";
import { type JobBoard, type JobSummary, jobBoardSchema } from "../../../src/console/protocol.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { jobStatusSchema } from "../../../src/jobs/job.ts";
import { SECOND } from "../../../src/time.ts";
import { SelectField, TextField } from "../../controls/fields.tsx";
import { Badge, When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { type Column, Table } from "../../controls/table.tsx";
import { callEdge, withDeadline } from "../../edge/call-edge.ts";
import { NO_RUNNER } from "../../edge/jobs.ts";
import { useLoad } from "../../edge/use-load.ts";
import { describeConversation } from "../../replies/titles.ts";
import { jobUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { useQuery } from "../../workspace/use-query.ts";

const REFRESH = 3 * SECOND;

const querySchema = z.object({ status: z.string(), search: z.string(), before: z.string() }).partial();

const COLUMNS: Column<JobSummary>[] = [
  {
    title: "Command",
    kinds: ["main"],
    cell: ({ id, line }) => (
      <a class="line clamped" href={jobUrl(id)}>
        {line || "help"}
      </a>
    ),
  },
  { title: "Who", cell: ({ asker }) => asker },
  { title: "Where", kinds: ["minor"], cell: ({ conversation }) => describeConversation(conversation) },
  { title: "When", kinds: ["minor"], cell: ({ createdAt }) => <When time={createdAt} /> },
  { title: "Result", cell: ({ status, errorCode }) => <Badge word={status} label={errorCode ?? status} /> },
];

export function JobsPage(): VNode {
  const { query, update, urlWith } = useQuery(querySchema);
  const path = withQuery("/jobs", query);
  const [version, setVersion] = useState(0);
  // One key for all filters, so that the old table stays visible while the new one loads.
  const load = useLoad(
    "board",
    (signal) => callEdge(jobBoardSchema, path, { signal: withDeadline(signal) }),
    `${version} ${path}`,
  );

  useEffect(() => {
    // Each poll waits for the previous one, or a hung request would be replaced before it could fail.
    const timer = setInterval(() => {
      if (document.hidden) return;
      clearInterval(timer);
      setVersion((old) => old + 1);
    }, REFRESH);
    return () => clearInterval(timer);
  }, [load.value, load.problem]);

  return (
    <Page title="Jobs" lead="Every command, from tickets, chat, the API and here, in the projects that you may read.">
      {load.value && (load.problem ? <UnknownHealth /> : <Health board={load.value} />)}
      <search class="filters">
        <TextField
          type="search"
          label="Search"
          placeholder="A command, person or ticket"
          value={query.search ?? ""}
          onChange={(search) => update({ search, before: "" })}
        />
        <SelectField
          label="Status"
          unset="Any"
          choices={jobStatusSchema.options}
          value={query.status ?? ""}
          onChange={(status) => update({ status, before: "" })}
        />
      </search>
      <Loaded from={load} doing="Reading the jobs">
        {({ jobs, older }) => (
          <>
            <Table label="Jobs" columns={COLUMNS} rows={jobs} keyOf={({ id }) => id} empty="No jobs to show." />
            <div class="actions">
              {query.before && (
                <a class="button" href={urlWith({ before: "" })}>
                  Newest
                </a>
              )}
              {older !== undefined && (
                <a class="button" href={urlWith({ before: older })}>
                  Older
                </a>
              )}
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function UnknownHealth(): VNode {
  return (
    <dl class="facts card">
      <div>
        <dt>Runners</dt>
        <dd>
          <Badge word="unknown" /> This page has lost touch with the bot, and keeps trying.
        </dd>
      </div>
    </dl>
  );
}

function Health({ board: { queued, running, runners, pollers, settingsRefused } }: { board: JobBoard }): VNode {
  return (
    <dl class="facts card">
      <div>
        <dt>Queued</dt>
        <dd class="figure">{queued}</dd>
      </div>
      <div>
        <dt>Running</dt>
        <dd class="figure">{running}</dd>
      </div>
      <div class="broad">
        <dt>Runners</dt>
        {runners.map(({ id }) => (
          <dd key={id}>
            <Badge word="alive" /> <span class="line">{id}</span>
          </dd>
        ))}
        {runners.length === 0 && <dd class="alarm">{NO_RUNNER}</dd>}
        {settingsRefused && (
          <dd class="alarm">
            The saved settings cannot be used, so the old ones stay in force. An administrator can see why with{" "}
            <code>fcm-bot health</code>.
          </dd>
        )}
      </div>
      {pollers.length > 0 && (
        <div class="broad">
          <dt>Trackers</dt>
          {pollers.map(({ name, deaf, lastSuccessAt, problem }) => (
            <dd key={name}>
              <Badge word={deaf ? "failed" : "alive"} label={deaf ? "deaf" : "listening"} />{" "}
              <span class="line">{name}</span>,{" "}
              {lastSuccessAt === undefined ? (
                "never heard"
              ) : (
                <>
                  last heard <When time={lastSuccessAt} />
                </>
              )}
              {deaf && <p class="alarm">Commands there go unseen. {problem}</p>}
            </dd>
          ))}
        </div>
      )}
    </dl>
  );
}
