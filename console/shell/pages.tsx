import type { VNode } from "preact";
import { Route, Router, useLocation } from "preact-iso/router";
import { pagePaths } from "../../src/console/page-paths.ts";
import { BranchPage } from "../pages/branches/branch-page.tsx";
import { BranchesPage } from "../pages/branches/branches-page.tsx";
import { StalePage } from "../pages/branches/stale-page.tsx";
import { ChangePage } from "../pages/changes/change-page.tsx";
import { QueuePage } from "../pages/changes/queue-page.tsx";
import { CommandsPage } from "../pages/commands/commands-page.tsx";
import { ConflictsPage } from "../pages/conflicts/conflicts-page.tsx";
import { JobPage } from "../pages/jobs/job-page.tsx";
import { JobsPage } from "../pages/jobs/jobs-page.tsx";
import { RunPage } from "../pages/jobs/run-page.tsx";
import { BlamePage } from "../pages/source/blame-page.tsx";
import { ChangesetPage } from "../pages/source/changeset-page.tsx";
import { DiffPage } from "../pages/source/diff-page.tsx";
import { LogPage } from "../pages/source/log-page.tsx";
import { SourcePage } from "../pages/source/source-page.tsx";
import { Page } from "../workspace/page.tsx";
import { useWayBack } from "./use-way-back.ts";

export function Pages(): VNode {
  useWayBack();
  return (
    <Router onRouteChange={focusPage}>
      <Route path={pagePaths.commands} component={CommandsPage} />
      <Route path={pagePaths.form} component={CommandsPage} />
      <Route path={pagePaths.branches} component={BranchesPage} />
      <Route path={pagePaths.branch} component={BranchPage} />
      <Route path={pagePaths.stale} component={StalePage} />
      <Route path={pagePaths.source} component={SourcePage} />
      <Route path={pagePaths.blame} component={BlamePage} />
      <Route path={pagePaths.log} component={LogPage} />
      <Route path={pagePaths.changeset} component={ChangesetPage} />
      <Route path={pagePaths.diff} component={DiffPage} />
      <Route path={pagePaths.conflicts} component={ConflictsPage} />
      <Route path={pagePaths.pending} component={ChangePage} />
      <Route path={pagePaths.queue} component={QueuePage} />
      <Route path={pagePaths.jobs} component={JobsPage} />
      <Route path={pagePaths.job} component={JobPage} />
      <Route path={pagePaths.run} component={RunPage} />
      <Route default component={MissingPage} />
    </Router>
  );
}

/** As after a real page load, the keyboard starts at the top of the new page, unless the page has taken it. */
function focusPage(): void {
  if (!document.activeElement?.matches("main input")) document.querySelector("h1")?.focus({ preventScroll: true });
}

function MissingPage(): VNode {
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
