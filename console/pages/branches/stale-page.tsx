import type { VNode } from "preact";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { staleResultSchema } from "../../../src/results/browsing.ts";
import { atLeast } from "../../../src/roles.ts";
import { SelectField } from "../../controls/fields.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { useView } from "../../edge/use-load.ts";
import { Page } from "../../workspace/page.tsx";
import { useQuery } from "../../workspace/use-query.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";
import { AgeChart } from "./age-chart.tsx";
import { BranchFilters, BranchTabs, useFiltered } from "./branch-filters.tsx";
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
