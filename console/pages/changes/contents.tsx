import type { VNode } from "preact";
import type { PendingSummary } from "../../../src/console/protocol.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { Badge } from "../../controls/labels.tsx";
import { branchDiffUrl, branchUrl, changesetUrl } from "../../workspace/links.ts";
import { shortBranchName } from "../../workspace/places.ts";
import { manualChoicesOf } from "./manual-choices.ts";
import type { Version } from "./use-change.ts";

/** Where a change's contents come from: its source's revisions, and what was decided by hand. */
export function Contents({ version }: { version: Version }): VNode {
  const { revisions, revisionCount } = version.sheet;
  const manualChoices = manualChoicesOf(version);
  return (
    <>
      {revisionCount > 0 && (
        <section class="card" aria-label="Revisions">
          <div class="card-head">
            <h2>{capitalise(count(revisionCount, "revision"))}</h2>
            {revisionCount > revisions.length && <small>The newest {revisions.length} are listed.</small>}
          </div>
          <ul class="lines">
            {revisions.map(({ revision, author, subject }) => (
              <li key={revision}>
                <a class="revision" href={changesetUrl(version.pending.project, revision)}>
                  r{revision}
                </a>
                <span class="grow">{subject}</span>
                <small>{author}</small>
              </li>
            ))}
          </ul>
        </section>
      )}
      {manualChoices.length > 0 && (
        <section class="card" aria-label="By hand">
          <div class="card-head">
            <h2>Decided by hand</h2>
          </div>
          <ul class="stack card-body handwork">
            {manualChoices.map(({ path, label, detail }) => (
              <li key={`${path} ${detail}`}>
                <span class="line">{path}</span> <Badge word="by hand" label={label} /> {detail}
              </li>
            ))}
          </ul>
        </section>
      )}
    </>
  );
}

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
