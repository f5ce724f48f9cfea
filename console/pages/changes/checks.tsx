import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { quoteWord } from "../../../src/commands/words.ts";
import { count } from "../../../src/document/wording.ts";
import { hasVerdict, type Run } from "../../../src/landing/checks.ts";
import { formatDuration } from "../../../src/time.ts";
import { Badge } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunOutput, useRun } from "../../replies/run-output.tsx";
import { runUrl } from "../../workspace/links.ts";
import { CommandButton, type Commands } from "./commands.tsx";
import type { Version } from "./use-change.ts";

interface Props {
  version: Version;
  commands: Commands;
  onNews(): void;
}

export function Checks(props: Props): VNode {
  const { pending, sheet } = props.version;
  return (
    <section aria-label="Checks">
      <div class="card-head">
        <h2 class="grow">Checks</h2>
        {sheet.may.includes("try") && sheet.checks.some(({ run }) => !run) && (
          <CommandButton commands={props.commands} line={`try ${pending.id}`}>
            Try
          </CommandButton>
        )}
      </div>
      <ul class="lines whole">
        {sheet.checks.map(({ name, run }) =>
          run ? (
            <Check key={run.id} known={run} {...props} />
          ) : (
            <li key={name}>
              <Badge word="missing" label="not run" />
              <strong>{name}</strong>
            </li>
          ),
        )}
      </ul>
    </section>
  );
}

function Check({ known, version: { pending, sheet }, commands, onNews }: Props & { known: Run }): VNode {
  const load = useRun(known.id);
  const run = load.value ?? known;
  const { id, name, state, url, offered, withheld, summary } = run;
  const [isOpen, setOpen] = useState(state !== "passed");
  useEffect(() => {
    if (hasVerdict(run) && !hasVerdict(known)) onNews();
  }, [state]);

  return (
    <li>
      <Badge word={state} />
      <span class="grow">
        <a href={url ?? runUrl(id)}>
          <strong>{name}</strong>
        </a>{" "}
        <span class="muted">{describeTime(run)}</span>
      </span>
      {hasVerdict(run) && state !== "passed" && sheet.may.includes("try") && (
        <CommandButton commands={commands} line={`try ${pending.id} --check ${quoteWord(name)}`}>
          Run {name} again
        </CommandButton>
      )}
      {offered.length > 0 && pending.kind !== "edit" && sheet.may.includes("amend") && (
        <CommandButton commands={commands} line={`update --id ${pending.id} --from-check ${quoteWord(name)}`}>
          Add the {count(offered.length, "file")} that {name} changed
        </CommandButton>
      )}
      <button type="button" class="quiet" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        {isOpen ? "Hide" : "Show"} output<span class="unseen"> of {name}</span>
      </button>
      {isOpen && (
        <div class="below">
          <Loaded from={load}>
            {(detail) => (
              <>
                {summary !== undefined && !detail.output?.includes(summary) && <p class="message">{summary}</p>}
                {withheld !== undefined && <p>{withheld}</p>}
                <RunOutput run={detail} />
              </>
            )}
          </Loaded>
        </div>
      )}
    </li>
  );
}

function describeTime({ state, startedAt, endedAt, checkerAlive }: Run): string {
  if (state === "waiting") return checkerAlive ? "for its checker" : "and no checker for it is alive";
  if (startedAt === undefined) return "";
  return `${endedAt === undefined ? "for" : "in"} ${formatDuration(Math.max(0, (endedAt ?? Date.now()) - startedAt))}`;
}
