import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import { z } from "zod";
import { formatLocation } from "../../../src/conventions/paths.ts";
import { consolePath } from "../../../src/document/console-path.ts";
import { authorName, count } from "../../../src/document/wording.ts";
import { Badge, RevisionLink, When } from "../../controls/labels.tsx";
import { branchUrl } from "../../workspace/links.ts";
import { parseLocation, shortBranchName } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import {
  type BranchInfo,
  buildGraph,
  foldRuns,
  type GraphEdge,
  type GraphNode,
  type GraphRow,
  LANES,
  MAX_UNFOLDED,
  type Run,
} from "./graph.ts";

const ROW_HEIGHT = 44;
const LANE_WIDTH = 38;
const RADIUS = 6;
const ROWS_AT_A_TIME = 100;

const querySchema = z.object({
  rows: z.coerce.number().int().min(1).catch(ROWS_AT_A_TIME),
  open: z.string().default(""),
});

/** A list of revisions, newest first, with the lines between them drawn down its side. */
export function BranchGraph({ info }: { info: BranchInfo }): VNode {
  const { query, update } = useQuery(querySchema);
  const open = query.open.split(",").filter(Boolean).map(Number);
  const { nodes, edges } = useMemo(() => buildGraph(info), [info]);
  const folded = foldRuns(nodes, edges, open);
  const shown = folded.slice(0, query.rows).flat();
  const toggle = (run: Run): void =>
    update({ open: (run.open ? open.filter((from) => from !== run.from) : [...open, run.from]).join(",") });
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
        <Lines all={folded.flat()} edges={edges} rows={shown.length} />
        <ol aria-label="Revisions">
          {shown.map((row) =>
            "nodes" in row ? (
              <RunRow key={row.from} run={row} onToggle={toggle} />
            ) : (
              <Row key={formatLocation(row)} node={row} />
            ),
          )}
        </ol>
      </div>
      {folded.length > query.rows && (
        <div class="card-body actions">
          <button type="button" onClick={() => update({ rows: query.rows + ROWS_AT_A_TIME })}>
            Show older
          </button>
          <span class="muted">{count(folded.length - query.rows, "more row")}</span>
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

function RunRow({ run, onToggle }: { run: Run; onToggle(run: Run): void }): VNode {
  const { project } = useWorkspace();
  const { path, from, until, nodes, open } = run;
  return (
    <li style={{ height: `${ROW_HEIGHT}px` }}>
      <button type="button" aria-expanded={open} onClick={() => onToggle(run)}>
        <span aria-hidden="true">{open ? "▾" : "▸"}</span>
        {count(nodes.length, "commit")}
      </button>
      <span class="grow clamped muted">
        on {shortBranchName(path)},{" "}
        <a href={consolePath({ to: "log", project, path, from, until })}>
          r{from} to r{until}
        </a>
        {open && nodes.length > MAX_UNFOLDED && `. The newest ${MAX_UNFOLDED} follow.`}
      </span>
      {nodes.every(({ unmerged }) => unmerged) && <Badge word="unmerged" label="to merge here" />}
      <span class="minor byline" />
    </li>
  );
}

function Lines({ all, edges, rows }: { all: GraphRow[]; edges: GraphEdge[]; rows: number }): VNode {
  const lanes = lanesOf(all);
  const rowOf = new Map(all.map((node, row) => [node, row]));
  const x = ({ lane }: Pick<GraphNode, "lane">): number => (lanes.indexOf(lane) + 0.5) * LANE_WIDTH;
  const y = (node: GraphRow | undefined): number => (((node && rowOf.get(node)) ?? 0) + 0.5) * ROW_HEIGHT;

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
          const top = lane === "parent" ? 0 : y(all.find((node) => node.lane === lane));
          const bottom = lane === "parent" ? rows * ROW_HEIGHT : y(all.findLast((node) => node.lane === lane));
          return <path key={lane} class="lane" data-word={lane} d={`M${x({ lane })} ${top}V${bottom}`} />;
        })}
      {edges
        .filter(({ to }) => y(to) < rows * ROW_HEIGHT)
        .map((edge) => (
          <path key={route(edge)} class={`edge ${edge.kind}`} d={route(edge)} marker-end="url(#arrow)" />
        ))}
      {all
        .slice(0, rows)
        .map((row) =>
          "nodes" in row ? (
            <rect
              key={row.from}
              data-word={row.lane}
              x={x(row) - RADIUS}
              y={y(row) - 2 * RADIUS}
              width={2 * RADIUS}
              height={4 * RADIUS}
              rx={RADIUS}
            />
          ) : (
            <circle
              key={formatLocation(row)}
              class={row.unmerged ? "hollow" : ""}
              data-word={row.lane}
              cx={x(row)}
              cy={y(row)}
              r={RADIUS}
            />
          ),
        )}
    </svg>
  );
}

function lanesOf(nodes: GraphRow[]): GraphNode["lane"][] {
  return LANES.filter((lane) => nodes.some((node) => node.lane === lane));
}
