import { EditorView } from "@codemirror/view";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { capitalise, count } from "../../../src/document/wording.ts";
import { readOnly, showingFile } from "../../code/extensions.ts";
import { KeyButton } from "../../controls/key-button.tsx";
import { dropDraft, loadDraft, saveDraft } from "./drafts.ts";
import { markingHunks, revealHunk } from "./hunk-marks.ts";
import {
  type Choice,
  type Draft,
  findHunks,
  type Hunk,
  OPEN_CONFLICT,
  SIDES,
  type Side,
  stateOf,
  type Versions,
} from "./hunks.ts";
import { useResultEditor } from "./use-result-editor.ts";

interface Props {
  path: string;
  texts: Versions;
  origins: Versions;
  /** Names these three versions, so that a draft is never applied to others. */
  draftKey: string;
  onResolve(text: string): void;
}

const SHORTCUTS: Record<Choice, string> = { mine: "m", base: "b", theirs: "t", both: "a" };

/** Mine, base and theirs, above a result that can be built from them hunk by hunk, or typed. */
export function MergeEditor(props: Props): VNode {
  const { hunks, draft } = useMemo(() => findHunks(props.texts), [props.texts]);
  const [attempt, setAttempt] = useState(0);
  const initial = useMemo(() => loadDraft(props.draftKey) ?? draft, [draft, attempt]);
  function startAgain(): void {
    dropDraft(props.draftKey);
    setAttempt(attempt + 1);
  }
  return <Editors key={attempt} {...props} hunks={hunks} initial={initial} onStartAgain={startAgain} />;
}

function Editors(props: Props & { hunks: Hunk[]; initial: Draft; onStartAgain(): void }): VNode {
  const { path, texts, origins, draftKey, hunks, initial, onResolve, onStartAgain } = props;
  const { parent, draft, selected, select, take, canUndo, undo } = useResultEditor(path, hunks, initial);
  const [kept, setKept] = useState(true);
  useLayoutEffect(() => setKept(draft === initial || saveDraft(draftKey, draft)), [draft]);

  const states = hunks.map((hunk, index) =>
    stateOf(hunk, draft.text.slice(draft.spans[index]?.from, draft.spans[index]?.to)),
  );
  const open = states.flatMap((state, index) => (state === "open" ? [index] : []));
  // A placeholder can be moved out of its hunk, and must still never be committed.
  const left = Math.max(open.length, draft.text.split(OPEN_CONFLICT.trim()).length - 1);
  const nextOpen = open.find((index) => index > selected) ?? open[0];

  function takeButton(choice: Choice): VNode {
    return (
      <KeyButton shortcut={SHORTCUTS[choice]} pressed={states[selected] === choice} onPress={() => take(choice)}>
        Take {choice}
      </KeyButton>
    );
  }

  return (
    <>
      <div class="toolbar">
        <div class="joined">
          <KeyButton shortcut="p" unavailable={selected === 0} onPress={() => select(selected - 1)}>
            Previous
          </KeyButton>
          <KeyButton shortcut="n" unavailable={selected >= hunks.length - 1} onPress={() => select(selected + 1)}>
            Next
          </KeyButton>
          <KeyButton shortcut="c" unavailable={nextOpen === undefined} onPress={() => select(nextOpen ?? selected)}>
            Next conflict
          </KeyButton>
        </div>
        <ol class="hunk-strip" aria-label="Hunks">
          {states.map((state, index) => (
            <li key={hunks[index]?.spans.base.from}>
              <button
                type="button"
                class={state}
                aria-label={`Hunk ${index + 1}: ${state}`}
                aria-current={index === selected}
                onClick={() => select(index)}
              >
                {index + 1}
              </button>
            </li>
          ))}
        </ol>
        <span class={left > 0 ? "alarm" : "muted"} role="status">
          {count(left, "conflict").replace(/^no/, "No")} left
        </span>
        <button type="button" class="primary" disabled={left > 0} onClick={() => onResolve(draft.text)}>
          Mark resolved
        </button>
      </div>
      <div class="panes">
        {SIDES.map((side) => (
          <SidePane
            key={side}
            path={path}
            side={side}
            origin={origins[side]}
            text={texts[side]}
            hunks={hunks}
            selected={selected}
          >
            {takeButton(side)}
          </SidePane>
        ))}
      </div>
      <div class="card pane result">
        <div class="card-head">
          <h3>Result</h3>
          <span class="muted grow">
            {kept
              ? describeHunk(hunks[selected], states[selected], selected)
              : "Too large to keep as a draft: stay on this page until it is resolved."}
          </span>
          {takeButton("both")}
          <KeyButton shortcut="u" unavailable={!canUndo} onPress={undo}>
            Undo
          </KeyButton>
          <button type="button" onClick={onStartAgain}>
            Start again
          </button>
        </div>
        <div class="code" ref={parent} />
      </div>
    </>
  );
}

function describeHunk(hunk: Hunk | undefined, state: ReturnType<typeof stateOf> | undefined, index: number): string {
  if (!hunk) return "The three versions are the same.";
  const name = `Hunk ${index + 1}`;
  if (state === "open") return `${name} conflicts. Take a side, or type here.`;
  if (state === hunk.clean) return `${name} merges cleanly, so ${state} is already chosen.`;
  return state === "edited" ? `${name} is edited by hand.` : `${name} takes ${state}.`;
}

interface SidePaneProps {
  path: string;
  side: Side;
  /** Where this version comes from. */
  origin: string;
  text: string;
  hunks: Hunk[];
  selected: number;
  children: ComponentChildren;
}

/** Mine, base or theirs, whole, and scrolled to the selected hunk. */
function SidePane({ path, side, origin, text, hunks, selected, children }: SidePaneProps): VNode {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);

  useLayoutEffect(() => {
    const spans = hunks.map((hunk) => hunk.spans[side]);
    const marks = markingHunks(spans, (index, now) =>
      side === "base" || now !== hunks[index]?.texts.base ? side : "",
    );
    const extensions = [showingFile(path, capitalise(side)), readOnly, marks];
    view.current = new EditorView({ parent: parent.current ?? undefined, doc: text, extensions });
    return () => view.current?.destroy();
  }, [hunks]);
  useLayoutEffect(() => {
    if (view.current) revealHunk(view.current, selected);
  }, [hunks, selected]);

  return (
    <div class={`card pane ${side}`}>
      <div class="card-head">
        <h3>{capitalise(side)}</h3>
        <span class="muted grow" title={origin}>
          {origin}
        </span>
        {children}
      </div>
      <div class="code" ref={parent} />
    </div>
  );
}
