import type { VNode } from "preact";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { type StaleBranch, staleResultSchema } from "../../../src/results/browsing.ts";
import { atLeast } from "../../../src/roles.ts";
import { SelectField } from "../../controls/fields.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { useView } from "../../edge/use-load.ts";
import { Page } from "../../workspace/page.tsx";
import { useQuery } from "../../workspace/use-query.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";
import { BRANCH_STATES, BranchFilters, BranchTabs, useFiltered } from "./branch-filters.tsx";
import { BranchTable } from "./branch-table.tsx";
import { PruneBar, selectionColumn, useSelection } from "./selection.tsx";

const querySchema = z.object({ days: z.string().default("") });

export function StalePage(): VNode {
  const { project } = useWorkspace();
  const { query, update } = useQuery(querySchema);
  const line = query.days === "" ? "stale" : `stale --days ${quoteWord(query.days)}`;
  const load = useView(staleResultSchema, project, line);
  const shown = useFiltered(load.value?.branches ?? []);
  const selection = useSelection(load.value?.branches ?? []);
  const mayPrune = atLeast(useCurrentBranch().role, "developer");
  return (
    <Page title="Stale branches" actions={<RunHere lines={[`${line} --prune`, `${line} --csv`]} />}>
      <BranchTabs current="Stale" />
      <BranchFilters
        branches={load.value?.branches}
        age={
          <SelectField
            label="Idle for"
            unset="90 days or more"
            choices={["0", "30", "180", "365", "730"]}
            describe={(days) => (days === "0" ? "Any time" : `${days} days or more`)}
            value={query.days}
            onChange={(days) => update({ days })}
          />
        }
      />
      <Loaded from={load} doing="Checking each branch">
        {({ branches }) => (
          <>
            {shown.length > 0 && <AgeChart branches={shown} />}
            {mayPrune && branches.length > 0 && <PruneBar report={line} shown={shown} selection={selection} />}
            <BranchTable
              branches={shown}
              order="descending"
              leading={mayPrune ? [selectionColumn(selection)] : []}
              empty={
                branches.length === 0 ? "No branch has been idle for that long." : "No branch matches those filters."
              }
            />
          </>
        )}
      </Loaded>
    </Page>
  );
}

const AGES = [
  { below: 30, label: "Under a month" },
  { below: 90, label: "1 to 3 months" },
  { below: 180, label: "3 to 6 months" },
  { below: 365, label: "6 to 12 months" },
  { below: 730, label: "1 to 2 years" },
  { below: Number.POSITIVE_INFINITY, label: "Over 2 years" },
];

/** A bar for each age, divided by state. */
function AgeChart({ branches }: { branches: StaleBranch[] }): VNode {
  const byAge = Map.groupBy(branches, ({ idleDays }) => AGES.find(({ below }) => idleDays < below));
  const ages = AGES.slice(AGES.findIndex((age) => byAge.has(age)));
  const longest = Math.max(...byAge.values().map(({ length }) => length));
  return (
    <section class="card age-chart">
      <div class="card-head">
        <h2 class="grow">Age by state</h2>
        {tally(branches).map(({ state, amount }) => (
          <span key={state} class="key" data-word={state}>
            {amount} {state}
          </span>
        ))}
      </div>
      <dl class="card-body">
        {ages.map((age) => (
          <div key={age.label}>
            <dt>{age.label}</dt>
            <dd>
              {tally(byAge.get(age) ?? []).map(({ state, amount }) => (
                <span
                  key={state}
                  data-word={state}
                  title={`${amount} ${state}`}
                  style={{ width: `${(100 * amount) / longest}%` }}
                >
                  {amount}
                  <span class="unseen"> {state}</span>
                </span>
              ))}
              {!byAge.has(age) && <small>None</small>}
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

function tally(branches: StaleBranch[]): { state: string; amount: number }[] {
  return BRANCH_STATES.map((state) => ({
    state,
    amount: branches.filter((branch) => branch.state === state).length,
  })).filter(({ amount }) => amount > 0);
}
