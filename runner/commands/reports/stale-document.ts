import { formatCsv } from "../../../src/document/csv.ts";
import {
  type Block,
  code,
  firstFew,
  fold,
  type Inline,
  type Line,
  line,
  list,
  paragraph,
  reference,
  table,
} from "../../../src/document/document.ts";
import { authorName, count, ticketList } from "../../../src/document/wording.ts";
import type { BranchState, StaleBranch } from "../../../src/results/browsing.ts";
import type { Project } from "../../repositories/project.ts";

const MEANINGS: [BranchState, string][] = [
  ["merged", "all their work is in the parent"],
  ["empty", "they never had work of their own"],
  ["orphaned", "they have unmerged work, and no parent"],
  ["unmerged", "they may have work that is nowhere else"],
];

export function stateSummary(branches: readonly StaleBranch[]): Block[] {
  const items = MEANINGS.flatMap(([state, meaning]) => {
    const { length } = branches.filter((branch) => branch.state === state);
    return length > 0 ? [`${length} ${state}: ${meaning}`] : [];
  });
  return items.length > 0 ? [list(items)] : [];
}

/** `earlier` is each branch's state in the last report, by name. */
export function changesSince(earlier: Record<string, string>, branches: readonly StaleBranch[]): Block[] {
  const before = new Map(Object.entries(earlier));
  const listed = new Set(branches.map(({ name }) => name));
  const changed = branches.filter(({ name, state }) => before.has(name) && before.get(name) !== state);
  const items = [
    ...some(
      "newly stale",
      branches.filter(({ name }) => !before.has(name)).map(({ name }) => line`${code(name)}`),
    ),
    ...some(
      "in a new state",
      changed.map(({ name, state }) => line`${code(name)} (now ${state})`),
    ),
    ...some(
      "deleted or active again",
      [...before.keys()].filter((name) => !listed.has(name)).map((name) => line`${code(name)}`),
    ),
  ];
  return items.length > 0
    ? [paragraph("Since the last report:"), list(items)]
    : [paragraph("Nothing has changed since the last report.")];
}

export function branchesByOwner(project: Project, branches: readonly StaleBranch[]): Block[] {
  const linkTo = ({ name, path }: StaleBranch): Inline =>
    reference(name, { to: "source", project: project.name, path });
  return Array.from(
    Map.groupBy(branches, ({ owner }) => owner),
    ([owner, owned]) => {
      const rows = owned.map((branch) => [
        linkTo(branch),
        branch.state,
        branch.idleDays,
        branch.behind,
        branch.liveChildren || "",
        ticketList(branch.tickets) +
          (branch.ticketsClosed === null ? "" : branch.ticketsClosed ? " (closed)" : " (open)"),
      ]);
      const columns = ["Branch", "State", "Idle days", "Behind", "Children", "Tickets"];
      return fold(`${authorName(owner)}: ${count(owned.length, "branch", "branches")}`, table(columns, rows));
    },
  );
}

export function staleCsv(branches: readonly StaleBranch[]): string {
  return formatCsv([
    ["path", "owner", "state", "idleDays", "behind", "liveChildren", "tickets", "ticketsClosed"],
    ...branches.map(({ path, owner, state, idleDays, behind, liveChildren, tickets, ticketsClosed }) => [
      path,
      owner,
      state,
      idleDays,
      behind,
      liveChildren,
      tickets.join(" "),
      ticketsClosed,
    ]),
  ]);
}

function some(what: string, names: Line[]): Line[] {
  return names.length > 0 ? [line`${names.length} ${what}: ${firstFew(names, (name) => name)}`] : [];
}
