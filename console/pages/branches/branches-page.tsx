import type { VNode } from "preact";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { staleResultSchema } from "../../../src/results/browsing.ts";
import { Loaded } from "../../controls/loaded.tsx";
import { useView } from "../../edge/use-load.ts";
import { Page } from "../../workspace/page.tsx";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { BranchFilters, BranchTabs, useFiltered } from "./branch-filters.tsx";
import { BranchTable } from "./branch-table.tsx";

export function BranchesPage(): VNode {
  const { project } = useWorkspace();
  // With --verbose, each branch has every field that the stale report gives it.
  const load = useView(staleResultSchema, project, "branch-list --show-all --verbose");
  const shown = useFiltered(load.value?.branches ?? []);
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
      <BranchFilters branches={load.value?.branches} />
      <Loaded from={load} doing="Checking each branch">
        {({ branches }) => (
          <BranchTable
            branches={shown}
            order="ascending"
            empty={branches.length === 0 ? "This project has no branches yet." : "No branch matches those filters."}
          />
        )}
      </Loaded>
    </Page>
  );
}
