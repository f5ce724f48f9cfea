import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { useLocation, useRoute } from "preact-iso/router";
import { quoteWord } from "../../../src/commands/words.ts";
import { capitalise, count } from "../../../src/document/wording.ts";
import { conflictsResultSchema } from "../../../src/results/browsing.ts";
import { FileList } from "../../controls/file-list.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { useView } from "../../edge/use-load.ts";
import { conflictsUrl, pendingUrl } from "../../workspace/links.ts";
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
          if (current === undefined) return <OnToChange id={id} />;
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
      {load.problem && <a href={pendingUrl(id)}>See the change as it is now</a>}
    </Page>
  );
}

/** Once no conflict is left, goes to the change's page, where the whole merge is read and confirmed. */
function OnToChange({ id }: { id: string }): null {
  const { route } = useLocation();
  useEffect(() => route(pendingUrl(id), true), [id]);
  return null;
}
