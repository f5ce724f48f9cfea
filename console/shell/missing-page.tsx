import type { VNode } from "preact";
import { useLocation } from "preact-iso/router";
import { pagePaths } from "../../src/console/page-paths.ts";
import { Page } from "../workspace/page.tsx";

export function MissingPage(): VNode {
  return (
    <Page title="No such page">
      <p class="card empty">
        The console has nothing at <code>{useLocation().path}</code>. Check the address, or start from the{" "}
        <a href={pagePaths.commands}>commands</a>, the <a href={pagePaths.branches}>branches</a> or the{" "}
        <a href={pagePaths.source}>source</a>.
      </p>
    </Page>
  );
}
