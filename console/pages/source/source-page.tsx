import type { VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { z } from "zod";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { joinPath } from "../../../src/conventions/paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { authorName, firstLine } from "../../../src/document/wording.ts";
import { describeBytes } from "../../../src/limits.ts";
import { catResultSchema, listResultSchema } from "../../../src/results/browsing.ts";
import { Listing } from "../../code/listing.tsx";
import { RevisionLink, When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { type Column, Table } from "../../controls/table.tsx";
import { useView } from "../../edge/use-load.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { FileCard } from "./file-card.tsx";
import { type Place, PlacePage } from "./place-page.tsx";

type Entry = z.infer<typeof listResultSchema>["entries"][number];

export function SourcePage(): VNode {
  return (
    <PlacePage tab="Contents">
      {(place) => (place.info.kind === "dir" ? <Folder place={place} /> : <File place={place} />)}
    </PlacePage>
  );
}

function Folder({ place: { path, revision, word } }: { place: Place }): VNode {
  const { project } = useWorkspace();
  const load = useView(listResultSchema, project, `list --verbose ${word}`);
  const columns: Column<Entry>[] = [
    {
      title: "Name",
      kinds: ["name"],
      cell: (entry) => (
        <a
          class={`entry ${entry.kind}`}
          href={withQuery(pagePaths.source, { project, path: joinPath(path, entry.path), revision })}
        >
          {entry.path}
        </a>
      ),
    },
    {
      title: "Last change",
      kinds: ["main", "minor"],
      cell: ({ message }) => <span class="clamped muted">{firstLine(message)}</span>,
    },
    { title: "Revision", cell: (entry) => <RevisionLink revision={entry.revision} /> },
    { title: "Author", kinds: ["minor"], cell: ({ author }) => authorName(author) },
    { title: "When", cell: ({ date }) => <When time={date} /> },
    { title: "Size", kinds: ["number", "minor"], cell: ({ size }) => size !== undefined && describeSize(size) },
  ];
  return (
    <Loaded from={load} doing="Listing the folder">
      {({ entries }) => (
        <Table
          label="Files and folders"
          columns={columns}
          rows={entries.toSorted((one, other) => one.kind.localeCompare(other.kind))}
          keyOf={(entry) => entry.path}
          empty="This folder is empty."
        />
      )}
    </Loaded>
  );
}

function File({ place }: { place: Place }): VNode {
  const load = useView(catResultSchema, useWorkspace().project, `cat ${place.word}`);
  const text = load.value?.text;
  const lines = useMemo(() => (text ? text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/) : []), [text]);
  return (
    <Loaded from={load} doing="Reading the file">
      {({ bytes }) => (
        <FileCard place={place} size={describeSize(bytes)} length={lines.length}>
          {text ? (
            <Listing path={place.path} lines={lines} />
          ) : (
            <p class="empty">This file is {text === null ? "binary" : "empty"}.</p>
          )}
        </FileCard>
      )}
    </Loaded>
  );
}

function describeSize(bytes: number): string {
  return bytes < 1024 ? `${bytes} B` : describeBytes(bytes);
}
