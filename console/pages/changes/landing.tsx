import type { VNode } from "preact";
import { count } from "../../../src/document/wording.ts";
import { describePosition } from "../../../src/landing/queue.ts";
import type { Action } from "../../../src/results/change-details.ts";
import { Badge } from "../../controls/labels.tsx";
import { ProblemNotice, Waiting } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { DropButton } from "../../replies/drop-button.tsx";
import { conflictsUrl, queueUrl } from "../../workspace/links.ts";
import { Checks } from "./checks.tsx";
import { CommandButton, type Commands } from "./commands.tsx";
import type { Version } from "./use-change.ts";

interface Props {
  version: Version;
  commands: Commands;
  /** The log message has words that are not saved, and so would not be committed. */
  hasDraft: boolean;
  /** Called when a check's state changes. */
  onNews(): void;
}

/** What blocks a change from landing, and the buttons that the person may use. */
export function Landing({ version, commands, hasDraft, onNews }: Props): VNode {
  const { pending, sheet, conflicts } = version;
  const { id } = pending;
  const may = (action: Action): boolean => sheet.may.includes(action);
  return (
    <section class="card landing" aria-label="Landing">
      {sheet.approvals && <Approvals version={version} commands={commands} />}
      {sheet.checks.length > 0 && <Checks version={version} commands={commands} onNews={onNews} />}
      <div class="card-head">
        <h2>Landing</h2>
      </div>
      <div class="card-body">
        <Status version={version} />
        <div class="actions">
          {conflicts.length > 0 && (
            <a class={may("amend") ? "button primary" : "button"} href={conflictsUrl(id)}>
              {may("amend") ? "Resolve" : "See"} {count(conflicts.length, "conflict")}
            </a>
          )}
          {may("confirm") && (
            <CommandButton commands={commands} line={`confirm ${id}`} unavailable={hasDraft} primary>
              {pending.kind === "push" ? "Push" : "Confirm"}
            </CommandButton>
          )}
          {may("land") && (
            <CommandButton commands={commands} line={`land ${id}`} unavailable={hasDraft} primary={!may("confirm")}>
              Land
            </CommandButton>
          )}
          {may("update") && (
            <CommandButton commands={commands} line={`update --id ${id}`}>
              Update
            </CommandButton>
          )}
          {may("leave") && (
            <CommandButton commands={commands} line={`land --cancel ${id}`}>
              Take out of the queue
            </CommandButton>
          )}
          {may("drop") && (
            <DropButton
              pending={pending}
              unavailable={commands.unavailable}
              onDrop={() => commands.send(`revert ${id}`)}
            />
          )}
        </div>
        <Hint version={version} hasDraft={hasDraft} />
        {commands.progress && <Waiting label={commands.progress} />}
        <ProblemNotice problem={commands.problem} />
        <div class="answer" role="status">
          {commands.answer && <Reply document={commands.answer.document.slice(0, 1)} />}
        </div>
      </div>
    </section>
  );
}

function Approvals({ version: { pending, sheet }, commands }: Pick<Props, "version" | "commands">): VNode {
  const { approvals = [], missing, may } = sheet;
  const verb = may.find((action) => action === "approve" || action === "unapprove");
  return (
    <section aria-label="Approvals">
      <div class="card-head">
        <h2 class="grow">Approvals</h2>
        {verb && (
          <CommandButton commands={commands} line={`${verb} --id ${pending.id}`}>
            {verb === "approve" ? "Approve" : "Withdraw your approval"}
          </CommandButton>
        )}
      </div>
      <ul class="lines whole">
        {approvals.map(({ user, revision, current }) => (
          <li key={user}>
            <Badge word={current ? "approved" : "lapsed"} />
            <span class="grow">
              {user}, at r{revision}
              {!current && ". It does not count."}
            </span>
          </li>
        ))}
        {missing
          .filter(({ kind }) => kind === "approval")
          .map(({ sentence }) => (
            <li key={sentence}>
              <Badge word="missing" />
              <span class="grow">{sentence}</span>
            </li>
          ))}
        {approvals.length === 0 && missing.every(({ kind }) => kind !== "approval") && <li>It needs none.</li>}
      </ul>
    </section>
  );
}

function Status({ version }: Pick<Props, "version">): VNode {
  const { queued } = version.sheet;
  const blockers = blockersOf(version);
  return (
    <div>
      {queued && (
        <p>
          {describePosition(queued.position)} in <a href={queueUrl(version.pending.project)}>the queue</a>, for{" "}
          {queued.person}, and {queued.state}.
        </p>
      )}
      {blockers.map((obstacle) => (
        <p key={obstacle}>{obstacle}</p>
      ))}
      {!queued && blockers.length === 0 && <p>Nothing stands in its way.</p>}
    </div>
  );
}

function blockersOf({ sheet: { missing, queued }, conflicts, locks, outOfDate }: Version): string[] {
  const lacks = new Set(missing.map(({ kind }) => kind));
  const needs = [lacks.has("approval") && "approval", lacks.has("check") && "its checks to pass"].filter(Boolean);
  return [
    ...(conflicts.length > 0 ? [`It has ${count(conflicts.length, "conflict")} to resolve.`] : []),
    ...(outOfDate && !queued ? ["Its target has changed since this preview."] : []),
    ...(needs.length > 0 ? [`It still needs ${needs.join(", and ")}.`] : []),
    ...missing.flatMap(({ kind, sentence }) => (kind === "freeze" ? sentence : [])),
    ...locks.map(({ path, owner }) => `${owner} has locked ${path}.`),
  ];
}

function Hint({ version: { pending, sheet, conflicts }, hasDraft }: Pick<Props, "version" | "hasDraft">): VNode | null {
  const [mayConfirm, mayLand] = [sheet.may.includes("confirm"), sheet.may.includes("land")];
  if (hasDraft && (mayConfirm || mayLand)) return <p class="alarm">Save or discard your draft of the message first.</p>;
  if (mayLand) {
    const now = mayConfirm ? "Confirm commits it now. " : "";
    return <small>{now}Land queues it, to be merged again, checked and committed in its turn.</small>;
  }
  const isAnothers = !mayConfirm && !sheet.queued && conflicts.length === 0 && !sheet.may.includes("update");
  const verb = pending.kind === "push" ? "push" : "commit";
  return isAnothers ? <small>You may not {verb} it. Ask a maintainer.</small> : null;
}
