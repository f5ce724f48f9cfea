import type { VNode } from "preact";
import { useRoute } from "preact-iso/router";
import type { ChangeTrail } from "../../../src/console/change-trail.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { Badge } from "../../controls/badge.tsx";
import { ProblemNotice, Waiting } from "../../controls/loaded.tsx";
import { describeChange } from "../../replies/describe-change.ts";
import { describeConversation } from "../../replies/describe-conversation.ts";
import { Page } from "../../workspace/page.tsx";
import { ChangeDiff } from "./change-diff.tsx";
import { Contents } from "./contents.tsx";
import { Landing } from "./landing.tsx";
import { LogMessage, useDraft } from "./log-message.tsx";
import { PreviewNotes } from "./preview-notes.tsx";
import { type FollowedChange, useChange, type Version } from "./use-change.ts";
import { useCommands } from "./use-commands.ts";
import { Ending, NewVersion, Versions } from "./versions.tsx";

/** Where a pending change is read and landed. The id of any of its versions leads here. */
export function ChangePage(): VNode {
  const { id = "" } = useRoute().params;
  return <Change key={id} address={id} />;
}

function Change({ address }: { address: string }): VNode {
  const change = useChange(address);
  const { trail, shown, problem, reload } = change;
  const summary = shown?.pending ?? trail?.pending ?? trail?.fates[0]?.change;
  return (
    <Page
      title={summary ? describeChange(summary) : "Pending change"}
      lead={trail && summary && <Lead trail={trail} summary={summary} shown={shown} />}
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

function Reading(): VNode {
  return <Waiting label="Reading the change, its approvals and its checks…" />;
}

function Lead({ trail, summary, shown }: { trail: ChangeTrail; summary: PendingSummary; shown?: Version }): VNode {
  const [last] = trail.fates;
  const ended = last?.successor === undefined ? last?.end : "expired";
  return (
    <>
      <Badge word={trail.pending ? stateOf(shown) : (ended ?? "expired")} /> <code>{summary.id}</code> from{" "}
      {summary.requester}, {describeConversation(summary.conversation)}
    </>
  );
}

function stateOf(version: Version | undefined): string {
  if (!version) return "pending";
  const { sheet, conflicts, outOfDate, locks } = version;
  if (sheet.queued) return "queued";
  if (conflicts.length > 0) return "conflict";
  if (outOfDate) return "out of date";
  return sheet.missing.length > 0 || locks.length > 0 ? "pending" : "ready";
}

function Body({ change, trail, shown }: { change: FollowedChange; trail: ChangeTrail; shown: Version }): VNode {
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
          <LogMessage version={shown} draft={draft} commands={commands} />
          <Contents version={shown} />
        </div>
        <div class="stack">
          {pending && <Landing version={shown} commands={commands} hasDraft={draft.isUnsaved} onNews={change.reload} />}
          <Versions fates={fates} />
        </div>
      </div>
      <ChangeDiff version={shown} />
    </>
  );
}
