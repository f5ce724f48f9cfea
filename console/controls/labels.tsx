import type { VNode } from "preact";
import { commitDay } from "../../src/document/wording.ts";
import { DAY, formatDay, formatMinute, HOUR, MINUTE } from "../../src/time.ts";
import { changesetUrl } from "../workspace/links.ts";
import { useWorkspace } from "../workspace/workspace.tsx";

/** A state, a status or an action. The styles give each known word its colour. */
export function Badge({ word, label = word }: { word: string; label?: string }): VNode {
  return (
    <span class="badge" data-word={word}>
      {label}
    </span>
  );
}

/** A time: relative while it is recent, with the exact one as its tooltip. */
export function When({ time }: { time: number }): VNode {
  if (time === 0) return <span>{commitDay(time)}</span>;
  return (
    <time dateTime={new Date(time).toISOString()} title={`${formatMinute(time)} UTC`}>
      {describeTime(time)}
    </time>
  );
}

function describeTime(time: number): string {
  const age = Date.now() - time;
  if (age < MINUTE) return "just now";
  if (age < HOUR) return `${Math.floor(age / MINUTE)} min ago`;
  if (age < DAY) return `${Math.floor(age / HOUR)} h ago`;
  return formatDay(time);
}

export function RevisionLink({ revision }: { revision: number }): VNode {
  return (
    <a class="revision" href={changesetUrl(useWorkspace().project, revision)}>
      r{revision}
    </a>
  );
}
