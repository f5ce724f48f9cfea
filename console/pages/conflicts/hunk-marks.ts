import { EditorState, type Extension, type Range, StateEffect, StateField, type Transaction } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import type { Span } from "./hunks.ts";

/** Where each hunk lies in an editor's text. It follows every edit. */
export const hunkSpans = StateField.define<Span[]>({
  create: () => [],
  update(spans: Span[], { changes, startState }: Transaction): Span[] {
    if (changes.empty) return spans;
    return spans.map(({ from, to }) => {
      // Text typed just after a hunk starts the next line, unless the hunk is empty or ends the file.
      const grows = from === to || to === startState.doc.length;
      return { from: changes.mapPos(from, -1), to: changes.mapPos(to, grows ? 1 : -1) };
    });
  },
});

export const selectHunk = StateEffect.define<number>();

const selectedHunk = StateField.define<number>({
  create: () => -1,
  update: (index, { effects }) => effects.find((effect) => effect.is(selectHunk))?.value ?? index,
});

// Four editors reveal a hunk at once, and each would otherwise drag the page to itself.
const scrollOnlyTheEditor = EditorView.scrollHandler.of((view, { head }, { y }) => {
  if (y === "center") view.scrollDOM.scrollTop = view.lineBlockAt(head).top - view.scrollDOM.clientHeight / 3;
  return y === "center";
});

/** Tracks and colours the hunks. `toneOf` gives a hunk's class from its present text, or nothing to leave it plain. */
export function markingHunks(spans: Span[], toneOf: (index: number, text: string) => string): Extension {
  function decorate(state: EditorState): Range<Decoration>[] {
    return state.field(hunkSpans).flatMap(({ from, to }, index) => {
      const selected = index === state.field(selectedHunk) ? "selected" : "";
      const tone = toneOf(index, state.sliceDoc(from, to));
      const mark = Decoration.line({ class: `${from === to ? "hunk-gap" : "hunk"} ${tone} ${selected}` });
      const [first, last] = [state.doc.lineAt(from).number, state.doc.lineAt(Math.max(from, to - 1)).number];
      return Array.from({ length: last - first + 1 }, (_, line) => mark.range(state.doc.line(first + line).from));
    });
  }
  return [
    // Any other separator would turn a stray "\r" into a line end.
    EditorState.lineSeparator.of("\n"),
    hunkSpans.init(() => spans),
    selectedHunk,
    scrollOnlyTheEditor,
    EditorView.decorations.compute([hunkSpans, selectedHunk], (state) => Decoration.set(decorate(state), true)),
  ];
}

export function revealHunk(view: EditorView, index: number): void {
  const span = view.state.field(hunkSpans)[index];
  if (span) view.dispatch({ effects: [selectHunk.of(index), EditorView.scrollIntoView(span.from, { y: "center" })] });
}
