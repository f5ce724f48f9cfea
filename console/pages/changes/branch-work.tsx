import type { VNode } from "preact";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { branchDiffUrl, branchUrl } from "../../workspace/links.ts";
import { shortBranchName } from "../../workspace/places.ts";

/** For a change that pushes or deletes whole branches: links to each branch's diff, in place of one diff. */
export function BranchWork({ pending: { project, targets } }: { pending: PendingSummary }): VNode {
  return (
    <section class="card" aria-label="Branches">
      <div class="card-head">
        <h2>{targets.length === 1 ? "The branch" : "The branches"}</h2>
      </div>
      <ul class="lines whole">
        {targets.map((path) => (
          <li key={path}>
            <a href={branchUrl(project, path)}>{shortBranchName(path)}</a>
            <a href={branchDiffUrl(project, path)}>
              Compare<span class="unseen"> {shortBranchName(path)}</span> with its parent
            </a>
          </li>
        ))}
      </ul>
    </section>
  );
}
