import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { z } from "zod";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { authorName, count } from "../../../src/document/wording.ts";
import { blameResultSchema, type CommitSummary } from "../../../src/results/browsing.ts";
import { Listing, type Passage } from "../../code/listing.tsx";
import { When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { useView } from "../../edge/use-load.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { FileCard } from "./file-card.tsx";
import { type Place, PlacePage } from "./place-page.tsx";

type Blame = z.infer<typeof blameResultSchema>;

export function BlamePage(): VNode {
  return <PlacePage tab="Blame">{(place) => <BlamedFile place={place} />}</PlacePage>;
}

function BlamedFile({ place }: { place: Place }): VNode {
  const load = useView(blameResultSchema, useWorkspace().project, `blame ${place.word}`);
  const { value } = load;
  const lines = useMemo(() => value?.lines.map(({ text }) => text) ?? [], [value]);
  const passages = useMemo(() => value && passagesOf(value, place.path), [value]);
  return (
    <Loaded from={load} doing="Tracing each line through the file's history">
      {() => (
        <FileCard place={place} size={count(lines.length, "line")} length={lines.length}>
          {lines.length > 0 ? (
            <Listing path={place.path} lines={lines} passages={passages} />
          ) : (
            <p class="empty">This file is empty.</p>
          )}
        </FileCard>
      )}
    </Loaded>
  );
}

/** One for each run of lines from the same revision. */
function passagesOf({ lines, commits }: Blame, path: string): Passage[] {
  const notes = new Map<number | null, { commit: CommitSummary; recency: number }>(
    commits.map((commit, index) => [commit.revision, { commit, recency: 1 - index / commits.length }]),
  );
  return lines.flatMap(({ revision }, start) => {
    if (revision === lines[start - 1]?.revision) return [];
    const note = notes.get(revision);
    return [{ start, note: note ? <Origin {...note} path={path} /> : <p class="origin muted">Unknown</p> }];
  });
}

function Origin({ commit, recency, path }: { commit: CommitSummary; recency: number; path: string }): VNode {
  const { project } = useWorkspace();
  const { revision, author, date, message } = commit;
  return (
    <p class="origin" style={{ "--recency": recency }}>
      <a class="revision" href={withQuery(pagePaths.changeset, { project, revision, path })}>
        r{revision}
      </a>
      <span>{authorName(author)}</span>
      <span class="grow muted" title={message}>
        {message}
      </span>
      <span class="muted">
        <When time={date} />
      </span>
    </p>
  );
}
