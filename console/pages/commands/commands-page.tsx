import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { useLocation, useRoute } from "preact-iso/router";
import { z } from "zod";
import { findDeclaration } from "../../../src/commands/catalogue.ts";
import { quoteWord } from "../../../src/commands/words.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { type JobOrder, jobSummarySchema, pendingSummarySchema } from "../../../src/console/protocol.ts";
import { count } from "../../../src/document/wording.ts";
import { branchListResultSchema } from "../../../src/results/browsing.ts";
import { Badge } from "../../controls/labels.tsx";
import { Loaded, ProblemNotice } from "../../controls/loaded.tsx";
import { callEdge } from "../../edge/call-edge.ts";
import { startCommand, viewResult } from "../../edge/jobs.ts";
import { useAction } from "../../edge/use-action.ts";
import { useLoad } from "../../edge/use-load.ts";
import { describeChange, describeConversation } from "../../replies/titles.ts";
import { branchUrl, pendingUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { shortBranchName } from "../../workspace/places.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";
import { CommandForm, CommandIndex } from "./command-form.tsx";
import { CommandLine } from "./command-line.tsx";
import type { Vocabulary } from "./complete.ts";
import type { FormValues } from "./form-line.ts";
import { Transcript } from "./transcript.tsx";

export function CommandsPage(): VNode {
  const { project, version, noteChange } = useWorkspace();
  const { query, route } = useLocation();
  const declaration = findDeclaration(useRoute().params.name ?? "");
  const [line, setLine] = useState("");
  // Forms keep what was typed, so that Back returns to one whose command was refused.
  const [forms, setForms] = useState<Record<string, FormValues>>({});
  const { problem, perform } = useAction();
  const vocabulary = useVocabulary();
  const transcript = useLoad(
    "transcript",
    (signal) => callEdge(z.array(jobSummarySchema), "/transcript", { signal }),
    version,
  );

  useLayoutEffect(() => {
    if (query.line !== undefined) setLine(query.line);
    document.querySelector<HTMLElement>(declaration ? ".command-form input" : "#command")?.focus();
  }, [query.line, declaration]);

  function run(order: JobOrder, clear = ""): void {
    perform(async () => {
      await startCommand({ ...order, project });
      // Whatever was typed meanwhile stays.
      setLine((typed) => (typed === clear ? "" : typed));
      route(pagePaths.commands, declaration === undefined);
      noteChange();
    });
  }

  return (
    <Page title="Commands" lead={<CurrentPlace />}>
      <div class="with-aside">
        <div class="stack">
          <CommandLine
            line={line}
            vocabulary={vocabulary}
            earlier={[...new Set(transcript.value?.map((job) => job.line))]}
            onChange={setLine}
            onRun={() => run({ line: line.trim() }, line)}
          />
          {declaration && (
            <CommandForm
              key={declaration.name}
              declaration={declaration}
              vocabulary={vocabulary}
              values={forms[declaration.name] ?? {}}
              onChange={(values) => setForms({ ...forms, [declaration.name]: values })}
              onRun={run}
            />
          )}
          <ProblemNotice problem={problem} />
          <Loaded from={transcript}>{(jobs) => <Transcript jobs={jobs} />}</Loaded>
        </div>
        <aside class="stack" aria-label="Pending changes and forms">
          <PendingList />
          <CommandIndex current={declaration} />
        </aside>
      </div>
    </Page>
  );
}

function CurrentPlace(): VNode {
  const { project } = useWorkspace();
  const { role, branch } = useCurrentBranch();
  return (
    <>
      You are a {role === "none" ? "stranger" : role} in <code>fcm:{project}</code>
      {branch === undefined ? (
        ", with no current branch yet."
      ) : (
        <>
          , on <a href={branchUrl(project, branch)}>{shortBranchName(branch)}</a>.
        </>
      )}
    </>
  );
}

/** Completion is a convenience, so it goes without branches if they cannot be listed. */
function useVocabulary(): Vocabulary {
  const { session, project, version } = useWorkspace();
  const { value } = useLoad(
    project,
    (signal) => viewResult(branchListResultSchema, { project, line: "branch-list --show-all" }, signal),
    version,
  );
  const names = value?.branches.map(({ path }) => quoteWord(shortBranchName(path))) ?? [];
  return { branches: ["trunk", ...names], projects: session.projects.map(({ name }) => name) };
}

/** What waits for `confirm`, in any conversation. */
function PendingList(): VNode {
  const { version } = useWorkspace();
  const { value: changes = [], problem } = useLoad(
    "pending",
    (signal) => callEdge(z.array(pendingSummarySchema), "/pending", { signal }),
    version,
  );
  if (changes.length === 0) return <ProblemNotice problem={problem} />;
  return (
    <section class="card">
      <div class="card-head">
        <h2>Pending changes</h2>
      </div>
      <ul class="link-list">
        {changes.map((change) => (
          <li key={change.id}>
            <a href={pendingUrl(change.id)}>
              <span>{describeChange(change)}</span>
              <small>
                {change.requester}, {describeConversation(change.conversation)}
              </small>
              {change.conflicts > 0 && <Badge word="conflict" label={count(change.conflicts, "conflict")} />}
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
