import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { languageOf } from "./languages.ts";

export const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.tagName, tags.heading], class: "token-keyword" },
  { tag: [tags.typeName, tags.standard(tags.variableName), tags.attributeName], class: "token-type" },
  { tag: [tags.string, tags.inserted], class: "token-string" },
  { tag: [tags.number, tags.bool, tags.atom, tags.deleted], class: "token-number" },
  { tag: [tags.comment, tags.meta], class: "token-comment" },
]);

/** The editor extensions that every file view uses. `label` is its name for a screen reader. */
export function showingFile(path: string, label: string): Extension {
  return [
    lineNumbers(),
    highlightSpecialChars(),
    languageOf(path) ?? [],
    syntaxHighlighting(colours),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
    EditorView.cspNonce.of(document.querySelector<HTMLElement>("link[nonce]")?.nonce ?? ""),
  ];
}

export const readOnly: Extension = [EditorState.readOnly.of(true), EditorView.editable.of(false)];
