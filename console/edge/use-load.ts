import { useEffect, useState } from "preact/hooks";
import type { z } from "zod";
import { viewResult } from "./jobs.ts";
import { asProblem, type Problem } from "./problem.ts";

export interface Load<Value> {
  value?: Value;
  problem?: Problem;
  /** Loads again. The old value stays on show meanwhile. */
  reload(): void;
}

/** `show` puts an interim value on the page. */
type Loader<Value> = (signal: AbortSignal, show: (interim: Value) => void) => Promise<Value>;

/** Loads a value, afresh whenever `key` changes, and again whenever `version` does. */
export function useLoad<Value>(key: string, load: Loader<Value>, version: number | string = 0): Load<Value> {
  const [attempt, setAttempt] = useState(0);
  const [state, setState] = useState<{ key: string; value?: Value; problem?: Problem }>({ key });

  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;
    const show = (value: Value): void => void (signal.aborted || setState({ key, value }));
    load(signal, show).then(show, (error: unknown) => {
      if (signal.aborted) return;
      setState((old) => ({ key, value: old.key === key ? old.value : undefined, problem: asProblem(error) }));
    });
    return () => leaving.abort();
  }, [key, version, attempt]);

  function reload(): void {
    setState((old) => ({ ...old, problem: undefined }));
    setAttempt((old) => old + 1);
  }
  return state.key === key ? { value: state.value, problem: state.problem, reload } : { reload };
}

/** The typed result of a command that only reads. */
export function useView<Result>(schema: z.ZodType<Result>, project: string | undefined, line: string): Load<Result> {
  return useLoad(`${project} ${line}`, (signal) => viewResult(schema, { project, line }, signal));
}
