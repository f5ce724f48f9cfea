import type { VNode } from "preact";
import { z } from "zod";
import { count, ticketList } from "../../../src/document/wording.ts";
import type { StaleBranch } from "../../../src/results/browsing.ts";
import { Badge } from "../../controls/labels.tsx";
import { type Column, Table } from "../../controls/table.tsx";
import { branchUrl } from "../../workspace/links.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

const SORT_KEYS = {
  name: ({ name }: StaleBranch): string => name,
  owner: ({ owner }: StaleBranch): string => owner,
  state: ({ state }: StaleBranch): string => state,
  ticket: ({ tickets }: StaleBranch): number => tickets[0] ?? Number.MAX_SAFE_INTEGER,
  behind: ({ behind }: StaleBranch): number => behind,
  age: ({ idleDays }: StaleBranch): number => idleDays,
};

const querySchema = z.object({
  sort: z.enum(["name", "owner", "state", "ticket", "behind", "age"]).catch("age"),
  order: z.enum(["ascending", "descending"]).optional().catch(undefined),
});

const collator = new Intl.Collator("en", { numeric: true });

interface Props {
  branches: StaleBranch[];
  /** The order until a heading is clicked. */
  order: "ascending" | "descending";
  empty: string;
  /** Columns to put before the usual ones. */
  leading?: Column<StaleBranch>[];
}

/** Branches, sorted by the column that the URL names. */
export function BranchTable({ branches, order: usualOrder, empty, leading = [] }: Props): VNode {
  const { project } = useWorkspace();
  const { query, update } = useQuery(querySchema);
  const { sort, order = usualOrder } = query;
  const keyOf = (branch: StaleBranch): string => String(SORT_KEYS[sort](branch));
  const sign = order === "ascending" ? 1 : -1;
  const rows = branches.toSorted((one, other) => sign * collator.compare(keyOf(one), keyOf(other)));

  function sortBy(key: typeof sort): Column<StaleBranch>["sort"] {
    const direction = key === sort ? order : undefined;
    return {
      direction,
      toggle: () => update({ sort: key, order: direction === "ascending" ? "descending" : "ascending" }),
    };
  }
  const columns: Column<StaleBranch>[] = [
    ...leading,
    {
      title: "Branch",
      kinds: ["main"],
      sort: sortBy("name"),
      cell: ({ path, name }) => <a href={branchUrl(project, path)}>{name.split(/(?<=\/)/).map(breakAfter)}</a>,
    },
    { title: "Owner", kinds: ["minor"], sort: sortBy("owner"), cell: ({ owner }) => owner },
    {
      title: "Tickets",
      kinds: ["minor"],
      sort: sortBy("ticket"),
      cell: ({ tickets, ticketsClosed }) => ticketList(tickets) + (ticketsClosed ? " (closed)" : ""),
    },
    { title: "State", sort: sortBy("state"), cell: ({ state }) => <Badge word={state} /> },
    { title: "Behind", kinds: ["number", "minor"], sort: sortBy("behind"), cell: ({ behind }) => behind },
    {
      title: "Idle",
      kinds: ["number"],
      sort: sortBy("age"),
      cell: ({ idleDays }) => (idleDays === 0 ? "today" : count(idleDays, "day")),
    },
  ];
  return <Table label="Branches" columns={columns} rows={rows} keyOf={({ path }) => path} empty={empty} />;
}

function breakAfter(segment: string): VNode {
  return (
    <>
      {segment}
      <wbr />
    </>
  );
}
