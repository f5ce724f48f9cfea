import type { ComponentChildren, VNode } from "preact";
import type { Problem } from "../edge/problem.ts";
import type { Load } from "../edge/use-load.ts";
import { Reply } from "./reply.tsx";

interface Props<Value> {
  from: Load<Value>;
  children(value: Value): ComponentChildren;
}

/** Draws a value once it is there, and until then says what is happening or what went wrong. */
export function Loaded<Value>({ from: { value, problem, reload }, children }: Props<Value>): ComponentChildren {
  if (problem) return <ProblemNotice problem={problem} onRetry={reload} />;
  return value === undefined ? <Waiting label="Loading…" /> : children(value);
}

export function Waiting({ label }: { label: string }): VNode {
  return (
    <p class="waiting" role="status">
      {label}
    </p>
  );
}

export function ProblemNotice({ problem, onRetry }: { problem?: Problem; onRetry?: () => void }): VNode | null {
  if (!problem) return null;
  return (
    <div class="notice bad" role="alert">
      <Reply document={problem.document} />
      {onRetry && (
        <button type="button" onClick={onRetry}>
          Try again
        </button>
      )}
    </div>
  );
}
