import type { VNode } from "preact";
import { Route, Router } from "preact-iso/router";
import { pagePaths } from "../../page-paths.ts";
import { BranchPage } from "../branches/branch-page.tsx";
import { BranchesPage } from "../branches/branches-page.tsx";
import { StalePage } from "../branches/stale-page.tsx";
import { CommandsPage } from "../commands/commands-page.tsx";
import { ConflictsPage } from "../conflicts/conflicts-page.tsx";
import { DiffPage } from "../diff/diff-page.tsx";
import { JobPage } from "../jobs/job-page.tsx";
import { JobsPage } from "../jobs/jobs-page.tsx";
import { ChangesetPage } from "../source/changeset-page.tsx";
import { LogPage } from "../source/log-page.tsx";
import { SourcePage } from "../source/source-page.tsx";

export function Pages(): VNode {
  return (
    <Router onRouteChange={focusPage}>
      <Route path={pagePaths.commands} component={CommandsPage} />
      <Route path={pagePaths.form} component={CommandsPage} />
      <Route path={pagePaths.branches} component={BranchesPage} />
      <Route path={pagePaths.branch} component={BranchPage} />
      <Route path={pagePaths.stale} component={StalePage} />
      <Route path={pagePaths.source} component={SourcePage} />
      <Route path={pagePaths.log} component={LogPage} />
      <Route path={pagePaths.changeset} component={ChangesetPage} />
      <Route path={pagePaths.diff} component={DiffPage} />
      <Route path={pagePaths.conflicts} component={ConflictsPage} />
      <Route path={pagePaths.jobs} component={JobsPage} />
      <Route path={pagePaths.job} component={JobPage} />
    </Router>
  );
}

/** As after a real page load, the keyboard starts at the top of the new page, unless the page has taken it. */
function focusPage(): void {
  if (!document.activeElement?.matches("main input")) document.querySelector("h1")?.focus({ preventScroll: true });
}
