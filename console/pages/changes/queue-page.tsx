import type { VNode } from "preact";
import { z } from "zod";
import {
  type EndedVersion,
  type QueueBoard,
  type Queued,
  queueBoardSchema,
} from "../../../src/console/change-versions.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { Badge, RevisionLink, When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { type Column, Table } from "../../controls/table.tsx";
import { callEdge, withDeadline } from "../../edge/call-edge.ts";
import { useLive, useView } from "../../edge/use-load.ts";
import { describeChange } from "../../replies/titles.ts";
import { pendingUrl, runUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { placeWord, shortBranchName } from "../../workspace/places.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

type Queue = QueueBoard["queues"][number];

const reasonSchema = z.object({ reason: z.string().optional() });

const LANDED: Column<EndedVersion>[] = [
  { title: "Revision", cell: ({ revision = 0 }) => <RevisionLink revision={revision} /> },
  { title: "Change", kinds: ["main"], cell: ({ change }) => <ChangeLink change={change} /> },
  { title: "By", kinds: ["minor"], cell: ({ person }) => person },
  { title: "When", cell: ({ at }) => <When time={at} /> },
];

/** Each queue and freeze in a project, and what has landed lately. */
export function QueuePage(): VNode {
  const { project } = useWorkspace();
  const load = useLive(project, (signal) =>
    callEdge(queueBoardSchema, `/queues/${encodeURIComponent(project)}`, { signal: withDeadline(signal) }),
  );
  return (
    <Page
      title="Queue"
      lead="One change at a time is merged again onto its target, checked and committed."
      actions={<RunHere lines={["queue", 'freeze -m "Why"', "unfreeze"]} />}
    >
      <Loaded from={load}>
        {({ queues, landed }) => (
          <>
            {queues.length === 0 && <p class="card empty">Nothing is queued, and no branch is frozen.</p>}
            {queues.map((queue) => (
              <BranchQueue key={queue.path} queue={queue} />
            ))}
            <h2>Landed lately</h2>
            <Table
              label="Landed lately"
              columns={LANDED}
              rows={landed}
              keyOf={({ change }) => change.id}
              empty="No pending change has been committed lately."
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function BranchQueue({ queue }: { queue: Queue }): VNode {
  const { path, freeze, entries } = queue;
  const name = shortBranchName(path);
  return (
    <section class="card" aria-label={`Queue for ${name}`}>
      <div class="card-head">
        <h2>Into {name}</h2>
        <span class="muted grow">{capitalise(count(entries.length, "change"))}</span>
        {freeze && <Badge word="frozen" />}
      </div>
      {freeze && <Frozen key={freeze.since} path={path} {...freeze} />}
      {entries.length > 0 && (
        <ol class="entries">
          {entries.map((entry) => (
            <li key={entry.id}>
              <div>
                <p>
                  {entry.change ? <ChangeLink change={entry.change} /> : "A change that you may not see"}{" "}
                  <small>queued by {entry.person}</small>
                </p>
                <Reason entry={entry} queue={queue} />
              </div>
              <Badge word={entry.state} />
            </li>
          ))}
        </ol>
      )}
    </section>
  );
}

function Frozen({ path, person, since }: { path: string; person: string; since: number }): VNode {
  const { value, problem } = useView(reasonSchema, useWorkspace().project, `queue ${placeWord({ path })}`);
  return (
    <p class="notice">
      <span>
        <strong>Frozen</strong> by {person}, <When time={since} />
        {value?.reason && `: ${value.reason}`}
        {problem && `. The reason cannot be read: ${problem.message}`}
      </span>
    </p>
  );
}

function Reason({ entry, queue }: { entry: Queued; queue: Queue }): VNode {
  const { state, needs, runs, said } = entry;
  if (state === "checking" && runs.length > 0) {
    return (
      <p class="actions">
        {runs.map(({ id, name, state, checkerAlive }) => (
          <span key={id}>
            <a href={runUrl(id)}>{name}</a>{" "}
            <Badge word={state} label={state === "waiting" && !checkerAlive ? "no checker is alive" : state} />
          </span>
        ))}
      </p>
    );
  }
  // The first line of what a step says only repeats the entry's state.
  const detail = said?.slice(1).filter(({ kind }) => kind !== "next") ?? [];
  return (
    <div class="muted">
      <p>{state === "committing" ? "It is being committed." : describeNeed(needs, entry, queue)}</p>
      {state === "waiting" && detail.length > 0 && <Reply document={detail} />}
    </div>
  );
}

function describeNeed(needs: Queued["needs"], entry: Queued, { freeze, entries }: Queue): string {
  if (needs === "checks") return "It is being checked.";
  if (needs === "approval") return "It is on hold until it is approved, and later changes can go first.";
  if (needs === "retry") return "Its last step came to nothing, and will be tried again.";
  if (freeze) return "It waits for the freeze to end.";
  const isAtWork = ({ needs, state }: Queued): boolean => state !== "waiting" || needs === "retry";
  const place = entries.indexOf(entry);
  const ahead = entries.filter((each, index) => isAtWork(each) || (index < place && each.needs !== "approval"));
  return ahead.length > 0 ? `It waits for its turn, behind ${count(ahead.length, "change")}.` : "It is its turn.";
}

function ChangeLink({ change }: { change: PendingSummary }): VNode {
  return <a href={pendingUrl(change.id)}>{describeChange(change)}</a>;
}
