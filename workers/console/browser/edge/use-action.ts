import { useRef, useState } from "preact/hooks";
import { asProblem, type Problem } from "./problem.ts";

export interface Action {
  busy: boolean;
  problem: Problem | undefined;
  /** Does nothing while earlier work is under way, so a double click acts once. */
  perform(work: () => Promise<void>): void;
}

/** The state of something that a button sets off. */
export function useAction(): Action {
  const underWay = useRef(false);
  const [state, setState] = useState<Omit<Action, "perform">>({ busy: false, problem: undefined });

  function settle(problem: Problem | undefined): void {
    underWay.current = false;
    setState({ busy: false, problem });
  }
  function perform(work: () => Promise<void>): void {
    if (underWay.current) return;
    underWay.current = true;
    setState({ busy: true, problem: undefined });
    work().then(
      () => settle(undefined),
      (error: unknown) => settle(asProblem(error)),
    );
  }
  return { ...state, perform };
}
