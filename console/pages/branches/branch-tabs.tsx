import type { VNode } from "preact";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { Tabs } from "../../controls/tabs.tsx";
import { useWorkspace } from "../../workspace/workspace.tsx";

export function BranchTabs({ current }: { current: "All" | "Stale" }): VNode {
  const { project } = useWorkspace();
  const tabs = { All: withQuery(pagePaths.branches, { project }), Stale: withQuery(pagePaths.stale, { project }) };
  return <Tabs label="Lists of branches" tabs={tabs} current={current} />;
}
