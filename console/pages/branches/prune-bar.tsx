import type { VNode } from "preact";
import { useLocation } from "preact-iso/router";
import { count } from "../../../src/document/wording.ts";
import { limits } from "../../../src/limits.ts";
import { looksPrunable, type StaleBranch } from "../../../src/results/browsing.ts";
import { ProblemNotice } from "../../controls/loaded.tsx";
import { startCommand } from "../../edge/jobs.ts";
import { useAction } from "../../edge/use-action.ts";
import { jobUrl } from "../../workspace/links.ts";
import { placeWord } from "../../workspace/places.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import type { Selection } from "./selection.tsx";

interface Props {
  /** The command that made the list. */
  report: string;
  shown: StaleBranch[];
  selection: Selection;
}

/** Sends the selection to `stale --prune`, which checks each branch's contents and deletes nothing until it is confirmed. */
export function PruneBar({ report, shown, selection: { branches, full, set } }: Props): VNode {
  const { project } = useWorkspace();
  const { route } = useLocation();
  const { problem, perform } = useAction();
  const likely = shown.filter(looksPrunable).toSorted((one, other) => other.idleDays - one.idleDays);
  const offered = likely.slice(0, limits.branchesPerPrune);
  const hidden = branches.filter((branch) => !shown.includes(branch)).length;

  async function preview(): Promise<void> {
    const line = [report, "--prune", ...branches.map(({ path }) => `--branch ${placeWord({ path })}`)].join(" ");
    route(jobUrl((await startCommand({ project, line })).id));
  }
  return (
    <section class="card prune-bar" aria-label="Pruning">
      <div class="card-head">
        <span class="grow" role="status">
          {branches.length === 0
            ? "Tick the branches to prune. You see a preview before any is deleted."
            : `${count(branches.length, "branch", "branches")} selected`}
          {hidden > 0 && `, ${hidden} hidden by the filters`}
          {full && ". One prune takes no more."}
        </span>
        <button type="button" disabled={offered.length === 0} onClick={() => set(offered)}>
          {offered.length < likely.length ? `Select the ${offered.length} oldest` : "Select all"} merged or empty
        </button>
        <button type="button" aria-disabled={branches.length === 0} onClick={() => set([])}>
          Clear
        </button>
        <button type="button" class="primary" disabled={branches.length === 0} onClick={() => perform(preview)}>
          Preview pruning
        </button>
      </div>
      <ProblemNotice problem={problem} />
    </section>
  );
}
