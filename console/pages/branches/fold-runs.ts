import type { GraphEdge, GraphNode } from "./graph.ts";

const SHORTEST_RUN = 3;
/** An open run shows no more than this. Its link leads to the whole log. */
export const MAX_UNFOLDED = 100;

/** Commits of the parent that follow one another, and that no copy or merge starts or ends at. */
export interface Run {
  lane: "parent";
  path: string;
  /** Its oldest revision, which stays the same as the parent moves on. */
  from: number;
  until: number;
  nodes: GraphNode[];
  open: boolean;
}

/** A revision, or a run of them. An open run is followed by its revisions. */
export type GraphRow = GraphNode | Run;

/** Folds the parent's runs, so that a busy trunk does not bury the branch's own commits. Gives each with what it unfolds. */
export function foldRuns(nodes: GraphNode[], edges: GraphEdge[], open: readonly number[]): GraphRow[][] {
  const linked = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const folds = (node: GraphNode | undefined): boolean => node?.lane === "parent" && !linked.has(node);
  const groups: GraphNode[][] = [];
  for (const [index, node] of nodes.entries()) {
    if (folds(node) && folds(nodes[index - 1])) groups.at(-1)?.push(node);
    else groups.push([node]);
  }
  return groups.flatMap((group): GraphRow[][] => {
    const [newest, oldest] = [group[0], group.at(-1)];
    if (!newest || !oldest || group.length < SHORTEST_RUN) return group.map((node) => [node]);
    const [from, until] = [oldest.revision, newest.revision];
    const run: Run = { lane: "parent", path: newest.path, from, until, nodes: group, open: open.includes(from) };
    return [[run, ...(run.open ? group.slice(0, MAX_UNFOLDED) : [])]];
  });
}
