import type { VNode } from "preact";
import { z } from "zod";
import { capitalise, count } from "../../../src/document/wording.ts";
import { branchInfoResultSchema, logResultSchema } from "../../../src/results/browsing.ts";
import { Loaded } from "../../controls/loaded.tsx";
import { RevisionLink } from "../../controls/revision-link.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { viewResult } from "../../edge/jobs.ts";
import { useLoad } from "../../edge/use-load.ts";
import { branchDiffUrl, branchUrl, commandUrl, sourceUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { parseLocation, placeWord, shortBranchName } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { BranchGraph } from "./branch-graph.tsx";
import type { BranchInfo, Commit } from "./graph.ts";

const PARENT_MESSAGES = 500;

const querySchema = z.object({ path: z.string().default("trunk") });
const infoSchema = branchInfoResultSchema.required({ graph: true });

export function BranchPage(): VNode {
  const { project } = useWorkspace();
  const { query } = useQuery(querySchema);
  const load = useLoad<History>(`${project} ${query.path}`, (signal, show) =>
    readHistory(project, query.path, signal, show),
  );
  const info = load.value?.info;
  const path = info?.graph.path ?? query.path;
  const word = placeWord({ path });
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
            <RunHere lines={["switch", "merge", "overlaps", "log", "branch-delete"].map((name) => `${name} ${word}`)} />
          </>
        )
      }
    >
      <Loaded from={load}>
        {(history) => (
          <>
            <Standing info={history.info} />
            <BranchGraph {...history} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

interface History {
  info: BranchInfo;
  parentLog: Commit[];
}

/** The graph is drawn at once. The parent's log messages follow, if they can be read. */
async function readHistory(
  project: string,
  path: string,
  signal: AbortSignal,
  show: (interim: History) => void,
): Promise<History> {
  const line = `branch-info --show-all --verbose ${placeWord({ path })}`;
  const info = await viewResult(infoSchema, { project, line }, signal);
  if (info.parent === null) return { info, parentLog: [] };
  show({ info, parentLog: [] });
  const parent = parseLocation(info.parent);
  const log = `log --limit ${PARENT_MESSAGES} --revision HEAD:${parent.revision} ${placeWord({ path: parent.path })}`;
  const found = await viewResult(logResultSchema, { project, line: log }, signal).catch(() => undefined);
  return { info, parentLog: found?.entries ?? [] };
}

function Standing({ info }: { info: BranchInfo }): VNode {
  const { project } = useWorkspace();
  const { path, children } = info.graph;
  const parent = info.parent === null ? undefined : parseLocation(info.parent).path;
  const mergeUrl = (source: string, target: string): string =>
    commandUrl(project, `merge ${placeWord({ path: source })} --into ${placeWord({ path: target })}`);
  return (
    <dl class="facts card">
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
