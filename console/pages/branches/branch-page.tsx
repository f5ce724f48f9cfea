import type { VNode } from "preact";
import { z } from "zod";
import { authorName, capitalise, count, ticketList } from "../../../src/document/wording.ts";
import { branchInfoResultSchema, type StaleBranch } from "../../../src/results/browsing.ts";
import { Badge, RevisionLink } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { useView } from "../../edge/use-load.ts";
import { branchDiffUrl, branchUrl, commandUrl, sourceUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { parseLocation, placeWord, shortBranchName } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";
import { BranchGraph } from "./branch-graph.tsx";
import type { BranchInfo } from "./graph.ts";

const querySchema = z.object({ path: z.string().default("trunk") });
const infoSchema = branchInfoResultSchema.required({ graph: true });

export function BranchPage(): VNode {
  const { project } = useWorkspace();
  const { query } = useQuery(querySchema);
  const { into } = useCurrentBranch();
  const load = useView(infoSchema, project, `branch-info --show-all --verbose ${placeWord({ path: query.path })}`);
  const info = load.value;
  const path = info?.graph.path ?? query.path;
  const word = placeWord({ path });
  const lines = [`switch ${word}`, `merge ${word}${into}`, `overlaps ${word}`, `log ${word}`, `branch-delete ${word}`];
  return (
    <Page
      title={shortBranchName(path)}
      lead={path}
      actions={
        info && (
          <>
            <a class="button" href={sourceUrl(project, path)}>
              Files
            </a>
            {info.parent !== null && (
              <a class="button" href={branchDiffUrl(project, path)}>
                Diff
              </a>
            )}
            <RunHere lines={lines} />
          </>
        )
      }
    >
      <Loaded from={load} doing="Tracing the branch's merges">
        {(loaded) => (
          <>
            <Summary info={loaded} />
            <BranchGraph info={loaded} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Summary({ info }: { info: BranchInfo }): VNode {
  const { project } = useWorkspace();
  const { path, children, standing } = info.graph;
  const parent = info.parent === null ? undefined : parseLocation(info.parent).path;
  const mergeUrl = (source: string, target: string): string =>
    commandUrl(project, `merge ${placeWord({ path: source })} --into ${placeWord({ path: target })}`);
  return (
    <dl class="facts card branch-facts">
      {standing && <Ownership branch={standing} />}
      <div>
        <dt>Created</dt>
        <dd>
          In <RevisionLink revision={info.createRevision} />
          {parent && (
            <>
              , from <a href={branchUrl(project, parent)}>{shortBranchName(parent)}</a>
            </>
          )}
        </dd>
      </div>
      {parent && (
        <>
          <Direction
            title="From its parent"
            available={info.availableFromParent}
            last={info.lastMergeFromParent?.revision}
            url={mergeUrl(parent, path)}
          />
          <Direction
            title="Into its parent"
            available={info.availableIntoParent}
            last={info.lastMergeIntoParent?.revision}
            url={mergeUrl(path, parent)}
          />
        </>
      )}
      <div>
        <dt>Children</dt>
        <dd>{capitalise(count(children.length, "branch", "branches"))}</dd>
      </div>
    </dl>
  );
}

function Ownership({ branch: { owner, tickets, state, idleDays } }: { branch: StaleBranch }): VNode {
  return (
    <>
      <div>
        <dt>Owner</dt>
        <dd>{authorName(owner)}</dd>
      </div>
      <div>
        <dt>{tickets.length > 1 ? "Tickets" : "Ticket"}</dt>
        <dd>{ticketList(tickets) || "None"}</dd>
      </div>
      <div>
        <dt>State</dt>
        <dd>
          <Badge word={state} />
        </dd>
        <dd class="muted">{idleDays === 0 ? "Changed today" : `Idle for ${count(idleDays, "day")}`}</dd>
      </div>
    </>
  );
}

function Direction(props: { title: string; available: number[]; last: number | undefined; url: string }): VNode {
  const { title, available, last, url } = props;
  return (
    <div>
      <dt>{title}</dt>
      <dd>
        {available.length > 0 ? <a href={url}>{count(available.length, "revision")} to merge</a> : "Nothing to merge"}
      </dd>
      <dd class="muted">
        {last === undefined ? (
          "Never merged"
        ) : (
          <>
            Last merged in <RevisionLink revision={last} />
          </>
        )}
      </dd>
    </div>
  );
}
