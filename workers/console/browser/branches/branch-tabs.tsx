import type { VNode } from "preact";
import { withQuery } from "../../../../src/reply/console-path.ts";
import { pagePaths } from "../../page-paths.ts";
import { Tabs } from "../controls/tabs.tsx";
import { useWorkspace } from "../shell/workspace.tsx";

export function BranchTabs({ current }: { current: "All" | "Stale" }): VNode {
  const { project } = useWorkspace();
  const tabs = { All: withQuery(pagePaths.branches, { project }), Stale: withQuery(pagePaths.stale, { project }) };
  return <Tabs label="Lists of branches" tabs={tabs} current={current} />;
}
