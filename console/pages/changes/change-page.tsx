import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { useRoute } from "preact-iso/router";
import { z } from "zod";
import type { ChangeVersions } from "../../../src/console/change-versions.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { Badge } from "../../controls/labels.tsx";
import { ProblemNotice, Waiting } from "../../controls/loaded.tsx";
import { describeChange, describeConversation } from "../../replies/titles.ts";
import { Page } from "../../workspace/page.tsx";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { ChangeDiff } from "./change-diff.tsx";
import { useCommands } from "./commands.tsx";
import { BranchWork, Contents } from "./contents.tsx";
import { Landing } from "./landing.tsx";
import { LogMessage, useDraft } from "./log-message.tsx";
import { PreviewNotes } from "./preview-notes.tsx";
import { type FollowedChange, useChange, type Version } from "./use-change.ts";
import { Ending, NewVersion, Versions } from "./versions.tsx";

const querySchema = z.object({ project: z.string().optional() });

/** Where a pending change is read and landed. The id of any of its versions leads here. */
export function ChangePage(): VNode {
  const { id = "" } = useRoute().params;
  return <Change key={id} address={id} />;
}

function Change({ address }: { address: string }): VNode {
  const change = useChange(address);
  const { trail, shown, problem, reload } = change;
  const summary = shown?.pending ?? trail?.pending ?? trail?.fates[0]?.change;
  useProject(summary?.project);
  return (
    <Page
      title={summary ? describeChange(summary) : "Pending change"}
      lead={trail && summary && <Lead trail={trail} summary={summary} change={change} />}
      wide
    >
      <ProblemNotice problem={problem} onRetry={reload} />
      {trail && !trail.pending && <Ending fate={trail.fates[0]} />}
      {trail && shown && <Body change={change} trail={trail} shown={shown} />}
      {trail && !trail.pending && !shown && <Versions fates={trail.fates} />}
      {!trail && (problem ? <a href={pagePaths.commands}>See the changes that are pending now</a> : <Reading />)}
      {trail?.pending && !shown && !problem && <Reading />}
    </Page>
  );
}

/** A change's address names no project, and the top bar's links should lead on within the change's own. */
function useProject(own: string | undefined): void {
  const { project } = useWorkspace();
  const { update } = useQuery(querySchema);
  useEffect(() => {
    if (own !== undefined && own !== project) update({ project: own });
  }, [own]);
}

function Reading(): VNode {
  return <Waiting label="Reading the change, its approvals and its checks…" />;
}

function Lead({
  trail,
  summary,
  change,
}: {
  trail: ChangeVersions;
  summary: PendingSummary;
  change: FollowedChange;
}): VNode {
  const [last] = trail.fates;
  const ended = last?.successor === undefined ? last?.end : "expired";
  return (
    <>
      <Badge word={trail.pending ? stateOf(change) : (ended ?? "expired")} /> <code>{summary.id}</code> from{" "}
      {summary.requester}, {describeConversation(summary.conversation)}
    </>
  );
}

function stateOf({ shown, isCurrent }: FollowedChange): string {
  if (!shown) return "pending";
  if (!isCurrent) return "superseded";
  const { sheet, conflicts, outOfDate, locks } = shown;
  if (sheet.queued) return "queued";
  if (conflicts.length > 0) return "conflict";
  if (outOfDate) return "out of date";
  return sheet.missing.length > 0 || locks.length > 0 ? "pending" : "ready";
}

function Body({ change, trail, shown }: { change: FollowedChange; trail: ChangeVersions; shown: Version }): VNode {
  const commands = useCommands(change, shown.pending);
  const draft = useDraft(trail.lineage, shown.sheet.message);
  const { pending, fates } = trail;
  return (
    <>
      {pending && !change.isCurrent && !commands.progress && (
        <NewVersion
          shown={shown.pending}
          fates={fates}
          hasDraft={draft.isUnsaved}
          onShow={() => change.moveTo(pending)}
        />
      )}
      <div class="change-top">
        <div class="stack">
          <PreviewNotes shown={shown.pending} fates={fates} />
          <LogMessage version={shown} draft={draft} commands={commands} hasEnded={!pending} />
          <Contents version={shown} />
        </div>
        <div class="stack">
          {pending && <Landing version={shown} commands={commands} hasDraft={draft.isUnsaved} onNews={change.reload} />}
          <Versions fates={fates} />
        </div>
      </div>
      {["push", "branch-delete"].includes(shown.pending.kind) ? (
        <BranchWork pending={shown.pending} />
      ) : (
        <ChangeDiff version={shown} />
      )}
    </>
  );
}
