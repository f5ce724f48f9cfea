import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { TextField } from "../../controls/fields.tsx";
import { useWorkspace } from "../../workspace/workspace.tsx";

type Sides = Record<"old" | "new", string>;

/** Names two places, in any way that a command could. */
export function CompareForm(initial: Sides): VNode {
  const { project } = useWorkspace();
  const { route } = useLocation();
  const [sides, setSides] = useState(initial);
  const urlOf = (old: string, updated: string): string =>
    withQuery(pagePaths.diff, { project, old: old.trim(), new: updated.trim() });

  function compare(event: SubmitEvent): void {
    event.preventDefault();
    route(urlOf(sides.old, sides.new));
  }
  const bind = (side: keyof Sides): { value: string; onChange(value: string): void } => ({
    value: sides[side],
    onChange: (value) => setSides({ ...sides, [side]: value }),
  });
  return (
    <form class="filters compare" aria-label="Places to compare" onSubmit={compare}>
      <TextField label="From" placeholder="trunk@120" required {...bind("old")} />
      <TextField
        label="To"
        placeholder="A branch, a tag or a path, with @REVISION if you like"
        required
        {...bind("new")}
      />
      <button type="submit" class="primary">
        Compare
      </button>
      <a class="button" href={urlOf(sides.new, sides.old)}>
        Swap
      </a>
    </form>
  );
}
