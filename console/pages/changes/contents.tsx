import type { VNode } from "preact";
import { capitalise, count } from "../../../src/document/wording.ts";
import { Badge } from "../../controls/labels.tsx";
import { changesetUrl } from "../../workspace/links.ts";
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
