import { defaultKeymap, history, historyKeymap, isolateHistory, redo, undo, undoDepth } from "@codemirror/commands";
import { EditorView, keymap, type ViewUpdate } from "@codemirror/view";
import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { showingFile } from "../../code/extensions.ts";
import { useWindowEvent } from "../../workspace/use-window-event.ts";
import { hunkSpans, markingHunks, revealHunk, selectHunk } from "./hunk-marks.ts";
import { type Choice, type Draft, type Hunk, stateOf, textOf } from "./hunks.ts";

interface ResultEditor {
  /** For the element that holds the editor. */
  parent: RefObject<HTMLDivElement | null>;
  draft: Draft;
  selected: number;
  select(index: number): void;
  /** Puts a side's text in place of the selected hunk. */
  take(choice: Choice): void;
  canUndo: boolean;
  undo(): void;
}

/** The editor of a merge's result. Its text is the only record of what has been chosen. */
export function useResultEditor(path: string, hunks: Hunk[], initial: Draft): ResultEditor {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const [draft, setDraft] = useState(initial);
  const [selected, setSelected] = useState(
    Math.max(
      0,
      hunks.findIndex(({ clean }) => !clean),
    ),
  );

  function follow({ state, docChanged, selectionSet }: ViewUpdate): void {
    const spans = state.field(hunkSpans);
    if (docChanged) setDraft({ text: state.doc.toString(), spans });
    const cursor = state.selection.main.head;
    const under = spans.findIndex(({ from, to }) => from <= cursor && cursor < to);
    if (selectionSet && under >= 0) setSelected(under);
  }

  useLayoutEffect(() => {
    const editor = new EditorView({
      parent: parent.current ?? undefined,
      doc: initial.text,
      extensions: [
        showingFile(path, "Result"),
        markingHunks(initial.spans, (index, text) => (hunks[index] ? stateOf(hunks[index], text) : "")),
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        EditorView.clipboardInputFilter.of((text) => text.replace(/\r\n?/g, "\n")),
        EditorView.updateListener.of(follow),
      ],
    });
    view.current = editor;
    revealHunk(editor, selected);
    return () => editor.destroy();
  }, []);
  useLayoutEffect(() => view.current?.dispatch({ effects: selectHunk.of(selected) }), [selected]);

  function select(index: number): void {
    setSelected(index);
    if (view.current) revealHunk(view.current, index);
  }
  function take(choice: Choice): void {
    const [hunk, span] = [hunks[selected], view.current?.state.field(hunkSpans)[selected]];
    if (!hunk || !span) return;
    view.current?.dispatch({
      changes: { ...span, insert: textOf(hunk, choice) },
      annotations: isolateHistory.of("full"),
    });
    select(selected);
  }

  // After a button or its key, the focus is not in the editor, whose own keys would do this.
  useWindowEvent("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (!view.current || event.defaultPrevented || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key))
      return;
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo)(view.current);
  });
  return {
    ...{ parent, draft, selected, select, take },
    canUndo: view.current !== null && undoDepth(view.current.state) > 0,
    undo: () => void (view.current && undo(view.current)),
  };
}
