import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { SECOND } from "../../src/time.ts";
import type { Problem } from "../edge/call-edge.ts";
import type { Load } from "../edge/use-load.ts";
import { Reply } from "./reply.tsx";

/** A wait that is shorter than this needs no clock. */
const SHOW_CLOCK_AFTER_SECONDS = 2;

interface Props<Value> {
  from: Load<Value>;
  /** The text to show while waiting, until the runner reports its own progress. */
  doing?: string;
  children(value: Value): ComponentChildren;
}

/** Draws a value once it is there, and until then says what is happening or what went wrong. */
export function Loaded<Value>({ from, doing = "Asking the bot", children }: Props<Value>): ComponentChildren {
  const { value, problem, progress, reload } = from;
  if (problem) return <ProblemNotice problem={problem} onRetry={reload} />;
  return value === undefined ? <Waiting label={progress ?? `${doing}…`} /> : children(value);
}

export function Waiting({ label }: { label: string }): VNode {
  const [seconds, setSeconds] = useState(0);
  useEffect(() => {
    const since = Date.now();
    const timer = setInterval(() => setSeconds(Math.round((Date.now() - since) / SECOND)), SECOND);
    return () => clearInterval(timer);
  }, []);
  return (
    <p class="waiting" role="status">
      {label}
      {seconds >= SHOW_CLOCK_AFTER_SECONDS && <small aria-hidden="true">{seconds} s</small>}
    </p>
  );
}

export function ProblemNotice({ problem, onRetry }: { problem?: Problem; onRetry?: () => void }): VNode | null {
  if (!problem) return null;
  return (
    <div class="notice bad" role="alert">
      <Reply document={problem.document} />
      {onRetry && problem.code !== "usage" && (
        <button type="button" onClick={onRetry}>
          Try again
        </button>
      )}
    </div>
  );
}
