import { useEffect, useState } from "preact/hooks";
import type { z } from "zod";
import { SECOND } from "../../src/time.ts";
import { asProblem, type Problem } from "./call-edge.ts";
import { type OnProgress, view } from "./jobs.ts";

export interface Load<Value> {
  value?: Value;
  problem?: Problem;
  /** What the runner last said of the work. */
  progress?: string;
  /** Loads again. The old value stays on the page meanwhile. */
  reload(): void;
}

/** `show` puts an interim value on the page. */
type Loader<Value> = (signal: AbortSignal, show: (interim: Value) => void, onProgress: OnProgress) => Promise<Value>;

/** Loads a value, afresh whenever `key` changes, and again whenever `version` does. */
export function useLoad<Value>(key: string, load: Loader<Value>, version: number | string = 0): Load<Value> {
  const [attempt, setAttempt] = useState(0);
  const [state, setState] = useState<{ key: string; value?: Value; problem?: Problem; progress?: string }>({ key });

  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;
    const show = (value: Value): void => void (signal.aborted || setState({ key, value }));
    function onProgress(progress: string | undefined): void {
      if (signal.aborted) return;
      setState((old) => (old.key !== key ? { key, progress } : old.progress === progress ? old : { ...old, progress }));
    }
    load(signal, show, onProgress).then(show, (error: unknown) => {
      if (signal.aborted) return;
      setState((old) => ({ key, value: old.key === key ? old.value : undefined, problem: asProblem(error) }));
    });
    return () => leaving.abort();
  }, [key, version, attempt]);

  function reload(): void {
    setState((old) => ({ ...old, problem: undefined }));
    setAttempt((old) => old + 1);
  }
  return state.key === key
    ? { value: state.value, problem: state.problem, progress: state.progress, reload }
    : { reload };
}

const VIEWS_KEPT = 12;
/** The latest results, oldest first. */
const latestViews = new Map<string, unknown>();

/** The typed result of a command that only reads. After Back, the result that was left is shown until the new one comes. */
export function useView<Result>(schema: z.ZodType<Result>, project: string | undefined, line: string): Load<Result> {
  const key = `${project} ${line}`;
  return useLoad(key, async (signal, show, onProgress) => {
    // A history entry has state only if the person has navigated away from it.
    if (history.state !== null && latestViews.has(key)) show(schema.parse(latestViews.get(key)));
    const { result } = await view({ project, line }, signal, onProgress);
    latestViews.delete(key);
    latestViews.set(key, result);
    for (const old of [...latestViews.keys()].slice(0, -VIEWS_KEPT)) latestViews.delete(old);
    return schema.parse(result);
  });
}

const INTERVAL = 2 * SECOND;

/** Polls a value until it `isFinal`, while the tab is visible. A lost connection is retried. */
export function useLive<Value>(
  key: string,
  read: (signal: AbortSignal, last: Value | undefined) => Promise<Value>,
  isFinal: (value: Value) => boolean = () => false,
): Load<Value> {
  const load = useLoad<Value>(key, async (signal, show) => {
    let value = await read(signal, undefined);
    while (!isFinal(value)) {
      show(value);
      await pause(signal);
      if (!document.hidden) value = await read(signal, value);
    }
    return value;
  });
  const { problem, reload } = load;
  useEffect(() => {
    const mayPass = problem && (problem.status === undefined || problem.status >= 500);
    const timer = mayPass ? setTimeout(reload, 5 * INTERVAL) : undefined;
    return () => clearTimeout(timer);
  }, [problem]);
  return load;
}

async function pause(signal: AbortSignal): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, INTERVAL));
  signal.throwIfAborted();
}
