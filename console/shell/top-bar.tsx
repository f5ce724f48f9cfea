import type { VNode } from "preact";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import { pagePaths } from "../../src/console/page-paths.ts";
import { withQuery } from "../../src/document/console-path.ts";
import { ProblemNotice } from "../controls/loaded.tsx";
import { callEdge } from "../edge/call-edge.ts";
import { useAction } from "../edge/use-action.ts";
import { useWorkspace } from "../workspace/workspace.tsx";

const SECTIONS = [
  { label: "Commands", home: pagePaths.commands, holds: /^\/($|commands|conflicts)/ },
  { label: "Branches", home: pagePaths.branches, holds: /^\/(branch|stale)/ },
  { label: "Source", home: pagePaths.source, holds: /^\/(source|blame|log|changeset|diff)/ },
  { label: "Queue", home: pagePaths.queue, holds: /^\/(queue|pending)/ },
  { label: "Jobs", home: pagePaths.jobs, holds: /^\/jobs/ },
];

export function TopBar(): VNode {
  const { session, project } = useWorkspace();
  const { path, route } = useLocation();
  const current = SECTIONS.find(({ holds }) => holds.test(path));
  const several = session.projects.length > 1;
  const leaving = useAction();

  async function signOut(): Promise<void> {
    await callEdge(z.null(), "/sign-out", { body: {} });
    sessionStorage.clear();
    location.assign(pagePaths.commands);
  }

  return (
    <header class="top-bar">
      <a class="skip" href="#main">
        Skip to the page
      </a>
      <a class="brand" href={pagePaths.commands}>
        <img src="/assets/icon.svg" alt="" width={24} height={24} />
        fcm-bot
      </a>
      <nav aria-label="Sections">
        {SECTIONS.map((section) => (
          <a
            key={section.home}
            href={withQuery(section.home, { project: several ? project : undefined })}
            aria-current={section === current ? "page" : undefined}
          >
            {section.label}
          </a>
        ))}
      </nav>
      <div class="account">
        {several && (
          <select
            aria-label="Project"
            value={project}
            onChange={(event) => route(withQuery(current?.home ?? "/", { project: event.currentTarget.value }))}
          >
            {session.projects.map(({ name }) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        )}
        <span class="person">{session.person}</span>
        <button type="button" class="quiet" onClick={() => leaving.perform(signOut)}>
          Sign out
        </button>
      </div>
      <ProblemNotice problem={leaving.problem} />
    </header>
  );
}
