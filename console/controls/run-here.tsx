import type { VNode } from "preact";
import { commandUrl } from "../workspace/links.ts";
import { useWorkspace } from "../workspace/workspace.tsx";

/** A menu of commands about what is on the page. Each opens the command line, ready to edit or run. */
export function RunHere({ lines }: { lines: string[] }): VNode {
  const { project } = useWorkspace();
  return (
    <>
      <button type="button" class="menu-button" popovertarget="run-here">
        Run a command here
      </button>
      <ul id="run-here" class="menu card" popover="auto">
        {lines.map((line) => (
          <li key={line}>
            <a href={commandUrl(project, line)}>{line}</a>
          </li>
        ))}
      </ul>
    </>
  );
}
