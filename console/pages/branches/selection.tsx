import { z } from "zod";
import { limits } from "../../../src/limits.ts";
import type { StaleBranch } from "../../../src/results/browsing.ts";
import type { Column } from "../../controls/table.tsx";
import { useQuery } from "../../workspace/use-query.ts";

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
