import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { quoteWord } from "../../../src/commands/words.ts";
import { TextArea } from "../../controls/fields.tsx";
import { CommandButton, type Commands } from "./commands.tsx";
import type { Version } from "./use-change.ts";

export interface Draft {
  /** Undefined unless the person is editing. */
  text: string | undefined;
  isUnsaved: boolean;
  set(text: string | undefined): void;
  /** Ends the draft, unless more has been typed since. The bot may have kept other words, as it masks a password. */
  noteSaved(sent: string | undefined): void;
}

/** A draft belongs to the change and not to one version, so it outlives an amendment, and a reload too. */
export function useDraft(lineage: string, saved: string): Draft {
  const key = `message:${lineage}`;
  const [text, setText] = useState(() => sessionStorage.getItem(key) ?? undefined);
  const isUnsaved = text !== undefined && text.trim() !== saved;

  function set(typed: string | undefined): void {
    setText(typed);
    if (typed === undefined) sessionStorage.removeItem(key);
    else sessionStorage.setItem(key, typed);
  }
  useEffect(() => {
    if (!isUnsaved) set(undefined);
  }, [saved]);
  function noteSaved(sent: string | undefined): void {
    if (sessionStorage.getItem(key) === sent) set(undefined);
  }
  return { text, isUnsaved, set, noteSaved };
}

interface Props {
  version: Version;
  draft: Draft;
  commands: Commands;
  /** The change is no longer pending. */
  hasEnded: boolean;
}

export function LogMessage({ version: { pending, sheet }, draft, commands, hasEnded }: Props): VNode | null {
  const card = useRef<HTMLElement>(null);
  const isEditing = draft.text !== undefined;
  const wasEditing = useRef(isEditing);
  useEffect(() => {
    if (wasEditing.current !== isEditing) card.current?.querySelector<HTMLElement>("textarea, button")?.focus();
    wasEditing.current = isEditing;
  }, [isEditing]);

  const mayEdit = !hasEnded && sheet.may.includes("amend");
  const isPush = pending.kind === "push";
  // Unless a push is squashed, each of its commits has its revision's message.
  if (isPush && !mayEdit && !isEditing && sheet.message === "") return null;

  const use = isPush ? "They become the message of its one commit." : "They go above any lines that the bot writes.";
  const cost = [
    sheet.queued ? " It leaves the queue." : "",
    sheet.approvals?.some(({ current }) => current) ? " It may need approving again." : "",
  ].join("");
  return (
    <section class="card" aria-label="Log message" ref={card}>
      <div class="card-head">
        <h2 class="grow">Log message</h2>
        {!isEditing && mayEdit && (
          <button type="button" onClick={() => draft.set(sheet.message)}>
            Edit the message
          </button>
        )}
      </div>
      <div class="card-body">
        <pre class="message">{sheet.logMessage.trimEnd() || "It has none."}</pre>
        {draft.text !== undefined && (
          <>
            <TextArea
              label="Your words"
              help={`${use} Saving makes a new version, in your name.${cost}`}
              value={draft.text}
              onChange={draft.set}
            />
            <div class="actions">
              <CommandButton
                commands={commands}
                line={`commit --id ${pending.id} --message ${quoteWord(draft.text)}`}
                unavailable={!draft.isUnsaved || draft.text.trim() === ""}
                onDone={() => draft.noteSaved(draft.text)}
                primary
              >
                Save the message
              </CommandButton>
              <button type="button" onClick={() => draft.set(undefined)}>
                Discard the draft
              </button>
            </div>
          </>
        )}
      </div>
    </section>
  );
}
