import type { VNode } from "preact";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import { count } from "../../../src/document/wording.ts";
import { limits } from "../../../src/limits.ts";
import { looksPrunable, type StaleBranch } from "../../../src/results/browsing.ts";
import { ProblemNotice } from "../../controls/loaded.tsx";
import type { Column } from "../../controls/table.tsx";
import { startCommand } from "../../edge/jobs.ts";
import { useAction } from "../../edge/use-action.ts";
import { jobUrl } from "../../workspace/links.ts";
import { placeWord } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

/** Subversion allows no line end in a path. */
const SEPARATOR = "\n";

const querySchema = z.object({ selected: z.string().default("") });

export interface Selection {
  branches: StaleBranch[];
  /** It holds as many as one prune takes. */
  full: boolean;
  set(branches: StaleBranch[]): void;
}

/** The ticked branches. They are in the URL, so a look at one of them and Back loses nothing. */
export function useSelection(all: StaleBranch[]): Selection {
  const { query, update } = useQuery(querySchema);
  const names = new Set(query.selected.split(SEPARATOR));
  const branches = all.filter(({ name }) => names.has(name));
  return {
    branches,
    full: branches.length >= limits.branchesPerPrune,
    set: (chosen) => update({ selected: chosen.map(({ name }) => name).join(SEPARATOR) }),
  };
}

export function selectionColumn({ branches, full, set }: Selection): Column<StaleBranch> {
  return {
    title: "Prune",
    kinds: ["choice"],
    cell: (branch) => {
      const ticked = branches.includes(branch);
      return (
        <input
          type="checkbox"
          aria-label={`Prune ${branch.name}`}
          checked={ticked}
          disabled={full && !ticked}
          onChange={() => set(ticked ? branches.filter((each) => each !== branch) : [...branches, branch])}
        />
      );
    },
  };
}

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
