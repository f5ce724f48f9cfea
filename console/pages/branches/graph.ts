import type { z } from "zod";
import type { Location } from "../../../src/conventions/paths.ts";
import { firstLine } from "../../../src/document/wording.ts";
import type { branchInfoResultSchema, CommitSummary } from "../../../src/results/browsing.ts";
import { parseLocation, shortBranchName } from "../../workspace/places.ts";

export type BranchInfo = Required<z.infer<typeof branchInfoResultSchema>>;

export const LANES = ["parent", "own", "other"] as const;

/** One revision of one branch. */
export interface GraphNode extends Location {
  lane: (typeof LANES)[number];
  text: string;
  commit: CommitSummary | undefined;
  /** It is still to be merged between the branch and its parent. */
  unmerged: boolean;
}

export interface GraphEdge {
  kind: "copy" | "merge";
  from: GraphNode;
  to: GraphNode;
}

/** A branch's history with its parent, children and merges. Nodes are newest first. */
export function buildGraph(info: BranchInfo): { nodes: GraphNode[]; edges: GraphEdge[] } {
  const { path: own, commits, parentCommits, children, merges } = info.graph;
  const parent = info.parent === null ? undefined : parseLocation(info.parent);
  const known = new Map([...parentCommits, ...commits].map((commit) => [commit.revision, commit]));
  const ownRevisions = commits.map(({ revision }) => revision).toSorted((one, other) => other - one);
  const unmerged = {
    parent: new Set(info.availableFromParent),
    own: new Set(info.availableIntoParent),
    other: new Set(),
  };
  const nodes = new Map<string, GraphNode>();

  function nodeAt({ path, revision: named }: Location, text?: string): GraphNode {
    const lane = path === own ? "own" : path === parent?.path ? "parent" : "other";
    // A copy or a merge can name a revision in which this branch did not change.
    const revision = (lane === "own" && ownRevisions.find((each) => each <= named)) || named;
    const commit = known.get(revision);
    const node = nodes.get(`${path}@${revision}`) ?? {
      path,
      revision,
      lane,
      commit,
      text: (commit && firstLine(commit.message)) || `On ${shortBranchName(path)}`,
      unmerged: unmerged[lane].has(revision),
    };
    node.text = text ?? node.text;
    nodes.set(`${path}@${revision}`, node);
    return node;
  }
  function link(kind: GraphEdge["kind"], from: Location, to: Location): GraphEdge {
    const [source, target] = [shortBranchName(from.path), shortBranchName(to.path)];
    const arrival = kind === "copy" ? `Created from ${source}` : `Merged from ${source}`;
    const departure = kind === "copy" ? `Child ${target} created` : `Merged into ${target}`;
    return { kind, from: nodeAt(from), to: nodeAt(to, to.path === own ? arrival : departure) };
  }

  for (const revision of ownRevisions) nodeAt({ path: own, revision });
  if (parent) for (const revision of info.availableFromParent) nodeAt({ path: parent.path, revision });
  const edges = [
    ...(parent ? [link("copy", parent, { path: own, revision: info.createRevision })] : []),
    ...children.map(({ path, from, createRevision }) =>
      link("copy", { path: own, revision: from }, { path, revision: createRevision }),
    ),
    ...merges.map(({ source, target, revision }) => link("merge", parseLocation(source), { path: target, revision })),
  ];
  return { nodes: [...nodes.values()].toSorted((one, other) => other.revision - one.revision), edges };
}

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
