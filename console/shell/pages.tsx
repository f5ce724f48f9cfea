import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { Route, Router, useLocation } from "preact-iso/router";
import { z } from "zod";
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

/** Where a page was left. It is kept as the state of that page's entry in the browser's history. */
const departureSchema = z.object({
  scrollY: z.number(),
  /** The link that was followed, if it was in a row: which of those with its address, and how far down the window. */
  row: z.object({ href: z.string(), index: z.number(), top: z.number() }).optional(),
});
type Departure = z.infer<typeof departureSchema>;

const ROW_LINKS = "main :is(tr, li) a:not(nav a, [popover] a)";
const TAKING_OVER = ["keydown", "pointerdown", "wheel"];

/** Back returns to the row that was left, and gives it the keyboard. The browser cannot, since the rows come later. */
function useWayBack(): void {
  useEffect(() => {
    // Before the router hears of the click.
    addEventListener("click", noteDeparture, { capture: true });
    return () => removeEventListener("click", noteDeparture, { capture: true });
  }, []);

  useEffect(() => {
    const departure = departureSchema.safeParse(history.state).data;
    history.scrollRestoration = departure ? "manual" : "auto";
    return departure && holdPlace(departure);
  }, [useLocation().url]);
}

function noteDeparture({ target }: MouseEvent): void {
  const link = target instanceof Element ? target.closest("a") : null;
  if (!link || link.getAttribute("href")?.startsWith("#")) return;
  const { href } = link;
  const index = rowLinksTo(href).indexOf(link);
  const row = index < 0 ? undefined : { href, index, top: link.getBoundingClientRect().top };
  history.replaceState({ scrollY, row } satisfies Departure, "");
  history.scrollRestoration = "manual";
}

/** Holds the scroll position while the page loads, until the person scrolls. Returns a function that stops it. */
function holdPlace({ row, ...left }: Departure): () => void {
  function restore(): void {
    const link = row && rowLinksTo(row.href)[row.index];
    scrollTo(0, link ? scrollY + link.getBoundingClientRect().top - row.top : left.scrollY);
    if (!document.activeElement?.matches("main input")) link?.focus({ preventScroll: true });
  }
  const growth = new ResizeObserver(restore);
  const held = new AbortController();
  held.signal.addEventListener("abort", () => growth.disconnect());
  for (const name of TAKING_OVER) addEventListener(name, () => held.abort(), { signal: held.signal });
  growth.observe(document.body);
  return () => held.abort();
}

function rowLinksTo(href: string): HTMLAnchorElement[] {
  return [...document.querySelectorAll<HTMLAnchorElement>(ROW_LINKS)].filter((link) => link.href === href);
}
