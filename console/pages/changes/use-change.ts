import { useRef, useState } from "preact/hooks";
import type { Shown } from "../../../src/changes/pending.ts";
import { type ChangeVersions, changeVersionsSchema } from "../../../src/console/change-versions.ts";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { type VerboseStatus, verboseStatusSchema } from "../../../src/results/change-details.ts";
import { asProblem, callEdge, type Problem, withDeadline } from "../../edge/call-edge.ts";
import { viewResult } from "../../edge/jobs.ts";
import { useLive } from "../../edge/use-load.ts";

/** One version of a pending change, with its status. */
export interface Version extends VerboseStatus {
  pending: PendingSummary;
}

interface Reading {
  trail: ChangeVersions;
  newest?: Version;
  /** Why the runner could not describe the newest version. */
  problem?: Problem;
}

export interface FollowedChange {
  trail: ChangeVersions | undefined;
  /** The version on the page. It is never swapped for another unless the person asks, or made that one. */
  shown: Version | undefined;
  /** Whether it is still the one that is pending. */
  isCurrent: boolean;
  problem: Problem | undefined;
  reload(): void;
  moveTo(version: Pick<Shown, "id"> & Partial<Shown>): void;
}

export function versionOf({ id, asOf }: Shown): Shown {
  return { id, asOf };
}

/** Follows the change that has, or once had, an id. */
export function useChange(address: string): FollowedChange {
  const live = useLive<Reading>(
    address,
    (signal, last) => read(address, signal, last),
    ({ trail }) => !trail.pending,
  );
  const { trail, newest, problem } = live.value ?? {};
  const [wanted, moveTo] = useState<Partial<Shown>>({});
  const shown = useRef<Version>(undefined);
  const isWanted = ({ id, asOf }: Shown): boolean =>
    id === wanted.id && (wanted.asOf === undefined ? id !== shown.current?.pending.id : asOf === wanted.asOf);
  if (newest && (!shown.current || isSame(shown.current.pending, newest.pending) || isWanted(newest.pending))) {
    shown.current = newest;
  }
  return {
    trail,
    shown: shown.current,
    isCurrent: isSame(shown.current?.pending, trail?.pending),
    problem: live.problem ?? problem,
    reload: live.reload,
    moveTo,
  };
}

/** The ledger is polled often. The runner is asked only when the ledger reports a change. */
async function read(address: string, signal: AbortSignal, last: Reading | undefined): Promise<Reading> {
  const trail = await callEdge(changeVersionsSchema, `/pending/${encodeURIComponent(address)}`, {
    signal: withDeadline(signal),
  });
  const { pending, stamp } = trail;
  if (!pending) return { trail };
  if (last?.trail.stamp === stamp && isSame(last.trail.pending, pending)) return { ...last, trail };
  try {
    const order = { line: `status --id ${pending.id} --verbose`, shown: versionOf(pending) };
    return { trail, newest: { ...(await viewResult(verboseStatusSchema, order, signal)), pending } };
  } catch (error) {
    signal.throwIfAborted();
    return { trail, problem: asProblem(error) };
  }
}

function isSame(one: Shown | undefined, other: Shown | undefined): boolean {
  return one !== undefined && one.id === other?.id && one.asOf === other.asOf;
}
