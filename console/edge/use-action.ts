import { useRef, useState } from "preact/hooks";
import { asProblem, type Problem } from "./call-edge.ts";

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

  async function perform(work: () => Promise<void>): Promise<void> {
    if (underWay.current) return;
    underWay.current = true;
    setState({ busy: true, problem: undefined });
    try {
      await work();
      setState({ busy: false, problem: undefined });
    } catch (error) {
      setState({ busy: false, problem: asProblem(error) });
    } finally {
      underWay.current = false;
    }
  }
  return { ...state, perform };
}
