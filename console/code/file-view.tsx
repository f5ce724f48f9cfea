import { EditorView } from "@codemirror/view";
import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { readOnly, showingFile } from "./extensions.ts";

export function FileView({ path, text }: { path: string; text: string }): VNode {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const extensions = [showingFile(path, path), readOnly];
    const view = new EditorView({ parent: parent.current ?? undefined, doc: text.replace(/\r?\n$/, ""), extensions });
    return () => view.destroy();
  }, [path, text]);
  return <div class="code" ref={parent} />;
}
