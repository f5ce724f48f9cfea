import type { VNode } from "preact";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { staleResultSchema } from "../../../src/results/browsing.ts";
import { SelectField } from "../../controls/fields.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { useView } from "../../edge/use-load.ts";
import { Page } from "../../workspace/page.tsx";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { AgeChart } from "./age-chart.tsx";
import { BranchTable } from "./branch-table.tsx";
import { BranchTabs } from "./branch-tabs.tsx";

const querySchema = z.object({ days: z.string().default("") });

export function StalePage(): VNode {
  const { query, update } = useQuery(querySchema);
  const line = query.days === "" ? "stale" : `stale --days ${quoteWord(query.days)}`;
  const load = useView(staleResultSchema, useWorkspace().project, line);
  return (
    <Page title="Stale branches" actions={<RunHere lines={[`${line} --prune`, `${line} --csv`]} />}>
      <BranchTabs current="Stale" />
      <div class="filters">
        <SelectField
          label="Idle for"
          unset="90 days or more"
          choices={["0", "30", "180", "365", "730"]}
          describe={(days) => (days === "0" ? "Any time" : `${days} days or more`)}
          value={query.days}
          onChange={(days) => update({ days })}
        />
      </div>
      <Loaded from={load}>
        {({ branches }) => (
          <>
            {branches.length > 0 && <AgeChart branches={branches} />}
            <BranchTable branches={branches} order="descending" empty="No branch has been idle for that long." />
          </>
        )}
      </Loaded>
    </Page>
  );
}
