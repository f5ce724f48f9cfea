import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { applyCompletion, type Completion, complete, type Vocabulary } from "./complete.ts";

interface Props {
  line: string;
  vocabulary: Vocabulary;
  /** Earlier lines, newest first, for the up arrow. */
  earlier: string[];
  onChange(line: string): void;
  onRun(): void;
}

/** A combobox. Enter runs the line as it stands, unless a completion has been picked with the arrows. */
export function CommandLine({ line, vocabulary, earlier, onChange, onRun }: Props): VNode {
  const input = useRef<HTMLInputElement>(null);
  const [open, setOpen] = useState(false);
  const [picked, setPicked] = useState(-1);
  const completions = open ? complete(line, vocabulary) : [];

  useLayoutEffect(() => {
    document.getElementById(`completion-${picked}`)?.scrollIntoView({ block: "nearest" });
  }, [picked]);

  function edit(text: string, offer: boolean): void {
    onChange(text);
    setOpen(offer);
    setPicked(-1);
  }
  function accept(completion: Completion): void {
    edit(applyCompletion(line, completion), true);
    input.current?.focus();
  }
  function move(step: 1 | -1): void {
    const recalled = line === "" ? -1 : earlier.indexOf(line);
    if (completions.length > 0)
      setPicked((Math.max(picked, step === 1 ? -1 : 0) + step + completions.length) % completions.length);
    else if (step === 1 && recalled < 0) setOpen(true);
    else if (line === "" || recalled >= 0) edit(earlier[Math.min(recalled - step, earlier.length - 1)] ?? "", false);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const { key, shiftKey } = event;
    // Tab finishes a word that has been begun. Otherwise it moves on, as it does anywhere else.
    const tabbed = key === "Tab" && !shiftKey && (picked >= 0 || /\S$/.test(line));
    const chosen = tabbed ? completions[Math.max(picked, 0)] : key === "Enter" && completions[picked];
    if (chosen) accept(chosen);
    else if (key === "ArrowDown" || key === "ArrowUp") move(key === "ArrowDown" ? 1 : -1);
    else if (key === "Escape") edit(line, false);
    else return;
    event.preventDefault();
  }
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    setOpen(false);
    if (line.trim() !== "") onRun();
  }

  return (
    <form class="command-line" onSubmit={submit}>
      <span class="prompt" aria-hidden="true">
        /fcm
      </span>
      <input
        ref={input}
        id="command"
        type="text"
        role="combobox"
        aria-label="Command"
        aria-autocomplete="list"
        aria-controls="completions"
        aria-expanded={completions.length > 0}
        aria-activedescendant={completions[picked] && `completion-${picked}`}
        placeholder="Type a command"
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={line}
        onInput={({ currentTarget: { value } }) => edit(value, value !== "")}
        onKeyDown={onKeyDown}
        onBlur={() => setOpen(false)}
      />
      <button type="submit" class="primary">
        Run
      </button>
      <div
        id="completions"
        class="card"
        role="listbox"
        aria-label="Completions"
        tabIndex={-1}
        hidden={completions.length === 0}
      >
        {completions.map((completion, index) => (
          <div
            key={completion.word}
            id={`completion-${index}`}
            role="option"
            tabIndex={-1}
            aria-selected={index === picked}
            onMouseDown={(event) => {
              event.preventDefault();
              accept(completion);
            }}
          >
            <span>{completion.word}</span>
            <small>{completion.help}</small>
          </div>
        ))}
      </div>
    </form>
  );
}
