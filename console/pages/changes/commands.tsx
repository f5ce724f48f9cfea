import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Shown } from "../../../src/changes/pending.ts";
import type { Answer } from "../../../src/jobs/completion.ts";
import { hasEnded } from "../../../src/jobs/job.ts";
import type { Problem } from "../../edge/call-edge.ts";
import { answerOf, readJob, startCommand } from "../../edge/jobs.ts";
import { useAction } from "../../edge/use-action.ts";
import { describeWait } from "../../replies/job-outcome.tsx";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { type FollowedChange, versionOf } from "./use-change.ts";

export interface Commands {
  /** Whether the buttons are off: a command is under way, or the page does not show the change as it is. */
  unavailable: boolean;
  progress: string | undefined;
  answer: Answer | undefined;
  problem: Problem | undefined;
  /** `onDone` is called only if the command succeeds. */
  send(line: string, onDone?: () => void): void;
}

/** Runs commands on the version that is shown. The runner refuses them for any other. */
export function useCommands({ isCurrent, moveTo, reload }: FollowedChange, shown: Shown): Commands {
  const { noteChange } = useWorkspace();
  const { busy, problem, perform } = useAction();
  const [progress, setProgress] = useState("");
  const [answer, setAnswer] = useState<Answer>();
  const unavailable = busy || !isCurrent;

  async function run(line: string): Promise<void> {
    setAnswer(undefined);
    setProgress("Sending…");
    let job = await startCommand({ line, shown: versionOf(shown) });
    while (!hasEnded(job)) {
      setProgress(describeWait(job));
      job = await readJob(job.id, undefined, job);
    }
    const amended = job.answer?.result?.confirm;
    if (typeof amended === "string") moveTo({ id: amended });
    reload();
    noteChange();
    setAnswer(await answerOf(job));
  }
  return {
    unavailable,
    progress: busy ? progress : undefined,
    answer,
    problem,
    send: (line, onDone) => void (unavailable || perform(() => run(line).then(onDone))),
  };
}

interface Props {
  commands: Commands;
  line: string;
  primary?: boolean;
  /** It stays focusable, so that the keyboard does not lose its place. */
  unavailable?: boolean;
  onDone?(): void;
  children: ComponentChildren;
}

export function CommandButton({ commands, line, primary, unavailable, onDone, children }: Props): VNode {
  return (
    <button
      type="button"
      class={primary ? "primary" : undefined}
      aria-disabled={unavailable || commands.unavailable}
      onClick={() => unavailable || commands.send(line, onDone)}
    >
      {children}
    </button>
  );
}
