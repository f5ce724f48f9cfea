import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type RunDetail, runDetailSchema } from "../../src/console/protocol.ts";
import { hasVerdict } from "../../src/landing/checks.ts";
import { callEdge, withDeadline } from "../edge/call-edge.ts";
import { type Load, useLive } from "../edge/use-load.ts";

/** Follows a run of a check to its verdict. */
export function useRun(id: string): Load<RunDetail> {
  return useLive(
    id,
    (signal) => callEdge(runDetailSchema, `/runs/${encodeURIComponent(id)}`, { signal: withDeadline(signal) }),
    hasVerdict,
  );
}

/** What a check's command has printed. It keeps to the end, unless the person has scrolled away. */
export function RunOutput({ run }: { run: RunDetail }): VNode {
  const box = useRef<HTMLElement>(null);
  const isFollowing = useRef(true);
  useLayoutEffect(() => {
    if (isFollowing.current) box.current?.scrollTo({ top: box.current.scrollHeight });
  }, [run.output, run.state]);

  if (!run.output) {
    return <p class="muted">{hasVerdict(run) ? "There is no output." : "There is no output yet."}</p>;
  }
  return (
    <section
      ref={box}
      class="run-output"
      aria-label={`Output of ${run.name}`}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll only what it can focus.
      tabIndex={0}
      onScroll={({ currentTarget: { scrollTop, clientHeight, scrollHeight } }) => {
        isFollowing.current = scrollTop + clientHeight >= scrollHeight - 2;
      }}
    >
      <pre>{run.output}</pre>
    </section>
  );
}
