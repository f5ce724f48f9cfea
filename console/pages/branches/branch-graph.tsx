import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatLocation } from "../../../src/conventions/location.ts";
import { authorName } from "../../../src/document/byline.ts";
import { count } from "../../../src/document/wording.ts";
import { Badge } from "../../controls/badge.tsx";
import { RevisionLink } from "../../controls/revision-link.tsx";
import { When } from "../../controls/when.tsx";
import { branchUrl } from "../../workspace/links.ts";
import { parseLocation, shortBranchName } from "../../workspace/places.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { type BranchInfo, buildGraph, type Commit, type GraphEdge, type GraphNode, LANES } from "./graph.ts";

const ROW_HEIGHT = 44;
const LANE_WIDTH = 38;
const RADIUS = 6;
const ROWS_AT_A_TIME = 100;

/** A list of revisions, newest first, with the lines between them drawn down its side. */
export function BranchGraph({ info, parentLog }: { info: BranchInfo; parentLog: Commit[] }): VNode {
  const [most, setMost] = useState(ROWS_AT_A_TIME);
  const { nodes, edges } = buildGraph(info, parentLog);
  const shown = nodes.slice(0, most);
  const names = {
    parent: info.parent && shortBranchName(parseLocation(info.parent).path),
    own: shortBranchName(info.graph.path),
    other: "Other branches",
  };
  return (
    <section class="card graph">
      <div class="card-head">
        <h2 class="grow">History</h2>
        {lanesOf(nodes).map((lane) => (
          <span key={lane} class="key" data-word={lane}>
            {names[lane]}
          </span>
        ))}
        {nodes.some(({ unmerged }) => unmerged) && <span class="key hollow">Still to merge</span>}
      </div>
      <div class="graph-body">
        <Lines nodes={nodes} edges={edges} rows={shown.length} />
        <ol aria-label="Revisions">
          {shown.map((node) => (
            <Row key={formatLocation(node)} node={node} />
          ))}
        </ol>
      </div>
      {nodes.length > most && (
        <div class="card-body actions">
          <button type="button" onClick={() => setMost(most + ROWS_AT_A_TIME)}>
            Show older
          </button>
          <span class="muted">{count(nodes.length - most, "more revision")}</span>
        </div>
      )}
    </section>
  );
}

function Row({ node: { path, revision, lane, text, commit, unmerged } }: { node: GraphNode }): VNode {
  const { project } = useWorkspace();
  return (
    <li style={{ height: `${ROW_HEIGHT}px` }}>
      <RevisionLink revision={revision} />
      <span class="grow clamped" title={commit?.message}>
        {lane === "other" ? <a href={branchUrl(project, path)}>{text}</a> : text}
      </span>
      {unmerged && <Badge word="unmerged" label={lane === "own" ? "to merge back" : "to merge here"} />}
      <span class="muted minor byline">
        {commit && (
          <>
            {authorName(commit.author)} · <When time={commit.date} />
          </>
        )}
      </span>
    </li>
  );
}

function Lines({ nodes, edges, rows }: { nodes: GraphNode[]; edges: GraphEdge[]; rows: number }): VNode {
  const lanes = lanesOf(nodes);
  const rowOf = new Map(nodes.map((node, row) => [node, row]));
  const x = ({ lane }: Pick<GraphNode, "lane">): number => (lanes.indexOf(lane) + 0.5) * LANE_WIDTH;
  const y = (node: GraphNode | undefined): number => (((node && rowOf.get(node)) ?? 0) + 0.5) * ROW_HEIGHT;

  // An edge leaves its source for the gap between the lanes, climbs it, and turns into its target.
  function route({ from, to }: GraphEdge): string {
    const side = Math.sign(x(to) - x(from)) || 1;
    const gap = x(to) - (side * LANE_WIDTH) / 1.7;
    const bend = ROW_HEIGHT / 3;
    const end = x(to) - side * (RADIUS + 3);
    return `M${x(from)} ${y(from)} Q${gap} ${y(from)} ${gap} ${y(from) - bend} V${y(to) + bend} Q${gap} ${y(to)} ${end} ${y(to)}`;
  }

  return (
    <svg width={lanes.length * LANE_WIDTH} height={rows * ROW_HEIGHT} aria-hidden="true">
      <marker id="arrow" viewBox="0 0 6 6" refX={4} refY={3} markerWidth={4} markerHeight={4} orient="auto">
        <path d="M0 0 6 3 0 6z" />
      </marker>
      {lanes
        .filter((lane) => lane !== "other")
        .map((lane) => {
          const top = lane === "parent" ? 0 : y(nodes.find((node) => node.lane === lane));
          const bottom = lane === "parent" ? rows * ROW_HEIGHT : y(nodes.findLast((node) => node.lane === lane));
          return <path key={lane} class="lane" data-word={lane} d={`M${x({ lane })} ${top}V${bottom}`} />;
        })}
      {edges
        .filter(({ to }) => y(to) < rows * ROW_HEIGHT)
        .map((edge) => (
          <path key={route(edge)} class={`edge ${edge.kind}`} d={route(edge)} marker-end="url(#arrow)" />
        ))}
      {nodes.slice(0, rows).map((node) => (
        <circle
          key={formatLocation(node)}
          class={node.unmerged ? "hollow" : ""}
          data-word={node.lane}
          cx={x(node)}
          cy={y(node)}
          r={RADIUS}
        />
      ))}
    </svg>
  );
}

function lanesOf(nodes: GraphNode[]): GraphNode["lane"][] {
  return LANES.filter((lane) => nodes.some((node) => node.lane === lane));
}
