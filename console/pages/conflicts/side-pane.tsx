import { EditorView } from "@codemirror/view";
import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { capitalise } from "../../../src/document/wording.ts";
import { readOnly, showingFile } from "../../code/extensions.ts";
import { markingHunks, revealHunk } from "./hunk-marks.ts";
import type { Hunk, Side } from "./hunks.ts";

interface Props {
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
export function SidePane({ path, side, origin, text, hunks, selected, children }: Props): VNode {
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
