import { getChunks, MergeView, unifiedMergeView } from "@codemirror/merge";
import { EditorView, highlightActiveLineGutter } from "@codemirror/view";
import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { z } from "zod";
import { codeBlock, heading } from "../../src/document/document.ts";
import { capitalise, count } from "../../src/document/wording.ts";
import { readOnly, showingFile } from "../code/extensions.ts";
import { FileView } from "../code/file-view.tsx";
import { CheckField } from "../controls/fields.tsx";
import { FileList } from "../controls/file-list.tsx";
import { KeyButton } from "../controls/key-button.tsx";
import { Loaded } from "../controls/loaded.tsx";
import { Reply } from "../controls/reply.tsx";
import { useLoad } from "../edge/use-load.ts";
import { sourceUrl } from "../workspace/links.ts";
import { useQuery } from "../workspace/use-query.ts";
import { useWorkspace } from "../workspace/workspace.tsx";
import { byLineThenCharacter, countChanges, type Texts } from "./compare-text.ts";
import type { FilePair } from "./file-pairs.ts";
import { readSides } from "./read-sides.ts";

const querySchema = z.object({
  file: z.string().optional(),
  layout: z.enum(["split", "unified"]).optional().catch(undefined),
  whole: z.string().optional(),
});

/** A list of changed files, and the diff of one. Stepping past a file's last change opens the next file. */
export function DiffBrowser({ pairs, first }: { pairs: FilePair[]; first?: string }): VNode {
  const { query } = useQuery(querySchema);
  const pair =
    pairs.find(({ name }) => name === (query.file ?? first)) ?? pairs.find(({ folder }) => !folder) ?? pairs[0];
  return pair ? <Browser pairs={pairs} pair={pair} /> : <p class="card empty">There are no differences.</p>;
}

function Browser({ pairs, pair }: { pairs: FilePair[]; pair: FilePair }): VNode {
  const { project } = useWorkspace();
  const { query, urlWith, update } = useQuery(querySchema);
  const layout = query.layout ?? (matchMedia("(width < 760px)").matches ? "unified" : "split");
  const load = useLoad(JSON.stringify(pair), (signal) => readSides(project, pair, signal));
  const changes = useMemo(() => (load.value?.texts ? countChanges(load.value.texts) : 0), [load.value]);
  // Until the person steps, no change is current, and the page stays where it is.
  const [stepped, setStepped] = useState<{ file: string; change: number }>();
  const change = stepped?.file === pair.name ? Math.min(stepped.change, changes - 1) : -1;

  function destination(step: 1 | -1): { file: string; change: number } | undefined {
    if (change + step >= 0 && change + step < changes) return { file: pair.name, change: change + step };
    const neighbour = pairs[pairs.indexOf(pair) + step];
    return neighbour && { file: neighbour.name, change: step === 1 ? 0 : Number.POSITIVE_INFINITY };
  }
  function go(step: 1 | -1): void {
    const to = load.value || load.problem ? destination(step) : undefined;
    if (!to) return;
    setStepped(to);
    update({ file: to.file });
  }

  // The list can have thousands of rows, so it is not drawn again as the open file loads.
  const files = useMemo(
    () => (
      <FileList
        title={capitalise(count(pairs.length, "changed path"))}
        files={pairs.map(({ name, action }) => ({ name, word: action, url: urlWith({ file: name }) }))}
        current={pair.name}
      />
    ),
    [pairs, pair, urlWith({})],
  );

  const shown = pair.new ?? pair.old;
  return (
    <div class="with-files">
      {files}
      <section class="card" aria-label="Diff">
        <div class="card-head sticky">
          <h2 class="line">{shown && <a href={sourceUrl(project, shown.path, shown.revision)}>{pair.name}</a>}</h2>
          <span class="muted grow" role="status">
            {changes > 0 && (change < 0 ? count(changes, "change") : `Change ${change + 1} of ${changes}`)}
          </span>
          <CheckField label="Whole file" checked={"whole" in query} onChange={(on) => update({ whole: on ? 1 : "" })} />
          <div class="joined">
            <button type="button" aria-pressed={layout === "split"} onClick={() => update({ layout: "split" })}>
              Side by side
            </button>
            <button type="button" aria-pressed={layout === "unified"} onClick={() => update({ layout: "unified" })}>
              Unified
            </button>
          </div>
          <div class="joined">
            <KeyButton shortcut="p" unavailable={!destination(-1)} onPress={() => go(-1)}>
              Previous
            </KeyButton>
            <KeyButton shortcut="n" unavailable={!destination(1)} onPress={() => go(1)}>
              Next
            </KeyButton>
          </div>
        </div>
        <Loaded from={load} doing="Reading both sides">
          {({ texts, lone, remark, properties }) => (
            <>
              {remark && <p class="empty">{remark}</p>}
              {lone && (
                <div class={`lone ${pair.action}`}>
                  <FileView path={pair.name} text={lone} />
                </div>
              )}
              {texts && (
                <FileDiff name={pair.name} texts={texts} layout={layout} whole={"whole" in query} change={change} />
              )}
              {properties && (
                <div class="card-body">
                  <Reply document={[heading("Properties"), codeBlock(properties, "diff")]} />
                </div>
              )}
            </>
          )}
        </Loaded>
      </section>
    </div>
  );
}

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

function FileDiff(props: Props): VNode {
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
