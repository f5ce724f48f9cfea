import type { VNode } from "preact";
import { useLocation, useRoute } from "preact-iso/router";
import { quoteWord } from "../../../src/commands/words.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { conflictsResultSchema } from "../../../src/results/browsing.ts";
import { FileList } from "../../controls/file-list.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { view } from "../../edge/jobs.ts";
import { useLoad, useView } from "../../edge/use-load.ts";
import { PendingActions, withoutPrompts } from "../../replies/pending-actions.tsx";
import { conflictsUrl, jobUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { parseLocation, shortBranchName } from "../../workspace/places.ts";
import { ConflictedFile } from "./conflicted-file.tsx";

/** A pending merge's open conflicts. Each resolution gives the merge a new id, and this page a new URL. */
export function ConflictsPage(): VNode {
  const { id = "" } = useRoute().params;
  const { query } = useLocation();
  const load = useView(conflictsResultSchema, undefined, `conflicts --id ${quoteWord(id)}`);
  const nameOf = (location: string): VNode => <strong>{shortBranchName(parseLocation(location).path)}</strong>;
  return (
    <Page
      title="Resolve conflicts"
      lead={
        load.value && (
          <>
            Merging {nameOf(load.value.source)} into {nameOf(load.value.target)}. Nothing is committed until you
            confirm.
          </>
        )
      }
      wide
    >
      <Loaded from={load}>
        {({ conflicts }) => {
          const paths = Map.groupBy(conflicts, ({ path }) => path);
          const current = query.path !== undefined && paths.has(query.path) ? query.path : conflicts[0]?.path;
          if (current === undefined) return <ReadyToConfirm id={id} />;
          const files = Array.from(paths, ([name, [first]]) => ({
            name,
            word: first?.kind ?? "text",
            url: conflictsUrl(id, name),
          }));
          return (
            <div class="with-files above">
              <FileList title={`${capitalise(count(paths.size, "file"))} to resolve`} files={files} current={current} />
              <ConflictedFile key={`${id} ${current}`} id={id} path={current} />
            </div>
          );
        }}
      </Loaded>
      {load.problem && <a href={pagePaths.commands}>See the changes that are pending now</a>}
    </Page>
  );
}

function ReadyToConfirm({ id }: { id: string }): VNode {
  const { route } = useLocation();
  const load = useLoad(id, (signal) => view({ line: `status --id ${quoteWord(id)}` }, signal));
  return (
    <section class="card">
      <div class="card-head">
        <h2>No conflicts are left</h2>
      </div>
      <div class="card-body">
        <Loaded from={load}>
          {({ document }) => (
            <>
              <Reply document={withoutPrompts(document)} />
              <PendingActions pending={{ id, conflicts: 0 }} onStart={(job) => route(jobUrl(job.id))} />
            </>
          )}
        </Loaded>
      </div>
    </section>
  );
}
