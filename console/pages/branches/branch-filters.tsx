import type { ComponentChildren, VNode } from "preact";
import { z } from "zod";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { count } from "../../../src/document/wording.ts";
import type { BranchState, StaleBranch } from "../../../src/results/browsing.ts";
import { SelectField, TextField } from "../../controls/fields.tsx";
import { Tabs } from "../../controls/tabs.tsx";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

const text = z.string().default("");
const querySchema = z.object({ name: text, owner: text, state: text, idle: text, ticket: text });

/** The branches that the URL's filters let through. */
export function useFiltered(branches: StaleBranch[]): StaleBranch[] {
  const { name, owner, state, idle, ticket } = useQuery(querySchema).query;
  const number = ticket.replace("#", "").trim();
  return branches.filter(
    (branch) =>
      branch.name.toLowerCase().includes(name.trim().toLowerCase()) &&
      (owner === "" || branch.owner === owner) &&
      (state === "" || branch.state === state) &&
      branch.idleDays >= Number(idle) &&
      (number === "" || branch.tickets.includes(Number(number))),
  );
}

interface Props {
  /** All of them, once they are known. */
  branches: StaleBranch[] | undefined;
  /** The field for their age, if the page has its own. */
  age?: ComponentChildren;
}

export function BranchFilters({ branches, age }: Props): VNode {
  const { query, update } = useQuery(querySchema);
  const shown = useFiltered(branches ?? []).length;
  const owners = [...new Set(branches?.map(({ owner }) => owner))].toSorted();
  const bind = (field: keyof typeof query): { value: string; onChange(value: string): void } => ({
    value: query[field],
    onChange: (value) => update({ [field]: value }),
  });
  return (
    <search class="filters">
      <TextField type="search" label="Name" placeholder="Any part of it" {...bind("name")} />
      <SelectField label="Owner" unset="Anyone" choices={owners} {...bind("owner")} />
      <SelectField label="State" unset="Any" choices={BRANCH_STATES} {...bind("state")} />
      {age ?? (
        <SelectField
          label="Idle for"
          unset="Any time"
          choices={["7", "30", "90", "365"]}
          describe={(days) => `${days} days or more`}
          {...bind("idle")}
        />
      )}
      <TextField label="Ticket" placeholder="#" {...bind("ticket")} />
      <span class="muted tally" role="status">
        {branches && shown < branches.length && `${shown.toLocaleString("en")} of `}
        {branches && count(branches.length, "branch", "branches")}
      </span>
    </search>
  );
}

/** From the safest to delete to the least safe. */
export const BRANCH_STATES: readonly BranchState[] = ["merged", "empty", "orphaned", "unmerged"];

export function BranchTabs({ current }: { current: "All" | "Stale" }): VNode {
  const { project } = useWorkspace();
  const tabs = { All: withQuery(pagePaths.branches, { project }), Stale: withQuery(pagePaths.stale, { project }) };
  return <Tabs label="Lists of branches" tabs={tabs} current={current} />;
}
