import { useEffect } from "preact/hooks";
import { SECOND } from "../../src/time.ts";
import { type Load, useLoad } from "./use-load.ts";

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
