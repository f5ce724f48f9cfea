import type { VNode } from "preact";
import { z } from "zod";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { count } from "../../../src/document/wording.ts";
import { type StaleBranch, staleResultSchema } from "../../../src/results/browsing.ts";
import { SelectField, TextField } from "../../controls/fields.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { useView } from "../../edge/use-load.ts";
import { Page } from "../../workspace/page.tsx";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { BRANCH_STATES } from "./branch-states.ts";
import { BranchTable } from "./branch-table.tsx";
import { BranchTabs } from "./branch-tabs.tsx";

const text = z.string().default("");
const querySchema = z.object({ name: text, owner: text, state: text, idle: text, ticket: text });

export function BranchesPage(): VNode {
  const { project } = useWorkspace();
  // With --verbose, each branch has every field that the stale report gives it.
  const load = useView(staleResultSchema, project, "branch-list --show-all --verbose");
  return (
    <Page
      title="Branches"
      actions={
        <a class="button primary" href={pagePaths.form.replace(":name", "branch-create")}>
          New branch
        </a>
      }
    >
      <BranchTabs current="All" />
      <Loaded from={load}>{({ branches }) => <FilteredBranches branches={branches} />}</Loaded>
    </Page>
  );
}

function FilteredBranches({ branches }: { branches: StaleBranch[] }): VNode {
  const { query, update } = useQuery(querySchema);
  const shown = branches.filter((branch) => matches(branch, query));
  const owners = [...new Set(branches.map(({ owner }) => owner))].toSorted();
  const bind = (field: keyof typeof query): { value: string; onChange(value: string): void } => ({
    value: query[field],
    onChange: (value) => update({ [field]: value }),
  });
  return (
    <>
      <search class="filters">
        <TextField type="search" label="Name" placeholder="Any part of it" {...bind("name")} />
        <SelectField label="Owner" unset="Anyone" choices={owners} {...bind("owner")} />
        <SelectField label="State" unset="Any" choices={BRANCH_STATES} {...bind("state")} />
        <SelectField
          label="Idle for"
          unset="Any time"
          choices={["7", "30", "90", "365"]}
          describe={(days) => `${days} days or more`}
          {...bind("idle")}
        />
        <TextField label="Ticket" placeholder="#" {...bind("ticket")} />
        <span class="muted tally" role="status">
          {shown.length < branches.length && `${shown.length.toLocaleString("en")} of `}
          {count(branches.length, "branch", "branches")}
        </span>
      </search>
      <BranchTable
        branches={shown}
        order="ascending"
        empty={branches.length === 0 ? "This project has no branches yet." : "No branch matches those filters."}
      />
    </>
  );
}

function matches(branch: StaleBranch, { name, owner, state, idle, ticket }: z.infer<typeof querySchema>): boolean {
  const number = ticket.replace("#", "").trim();
  return (
    branch.name.toLowerCase().includes(name.trim().toLowerCase()) &&
    (owner === "" || branch.owner === owner) &&
    (state === "" || branch.state === state) &&
    branch.idleDays >= Number(idle) &&
    (number === "" || branch.tickets.includes(Number(number)))
  );
}
