import { getChunks, MergeView, unifiedMergeView } from "@codemirror/merge";
import { EditorView, highlightActiveLineGutter } from "@codemirror/view";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { readOnly, showingFile } from "../code/extensions.ts";
import { byLineThenCharacter, type Texts } from "./compare-text.ts";

interface Props {
  name: string;
  texts: Texts;
  layout: "split" | "unified";
  /** Shows the unchanged lines too. */
  whole: boolean;
  /** Which change to bring into view, or -1. */
  change: number;
}

interface Mounted {
  /** The editor with the newer text. */
  view: EditorView;
  destroy(): void;
}

export function FileDiff(props: Props): VNode {
  const { texts, layout, whole, change } = props;
  const parent = useRef<HTMLDivElement>(null);
  const mounted = useRef<Mounted>(null);

  useLayoutEffect(() => {
    mounted.current = mount(parent.current ?? undefined, props);
    return mounted.current.destroy;
  }, [texts, layout, whole]);

  useLayoutEffect(() => {
    const view = mounted.current?.view;
    const chunk = view && getChunks(view.state)?.chunks[change];
    if (!chunk) return;
    const anchor = Math.min(chunk.fromB, view.state.doc.length);
    view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
  }, [texts, layout, whole, change]);

  return <div class={change < 0 ? "code" : "code stepping"} ref={parent} />;
}

function mount(parent: Element | undefined, { name, texts, layout, whole }: Props): Mounted {
  const options = { diffConfig: byLineThenCharacter, collapseUnchanged: whole ? undefined : { margin: 3, minSize: 6 } };
  const newer = [showingFile(name, `${name}, after`), readOnly, highlightActiveLineGutter()];
  if (layout === "unified") {
    const extensions = [newer, unifiedMergeView({ ...options, original: texts.old, mergeControls: false })];
    const view = new EditorView({ parent, doc: texts.new, extensions });
    return { view, destroy: () => view.destroy() };
  }
  const a = { doc: texts.old, extensions: [showingFile(name, `${name}, before`), readOnly] };
  const both = new MergeView({ ...options, parent, a, b: { doc: texts.new, extensions: newer } });
  return { view: both.b, destroy: () => both.destroy() };
}
