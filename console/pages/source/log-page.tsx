import type { VNode } from "preact";
import { z } from "zod";
import { authorName } from "../../../src/document/byline.ts";
import { logResultSchema } from "../../../src/results/browsing.ts";
import { Loaded } from "../../controls/loaded.tsx";
import { RevisionLink } from "../../controls/revision-link.tsx";
import { type Column, Table } from "../../controls/table.tsx";
import { When } from "../../controls/when.tsx";
import { useView } from "../../edge/use-load.ts";
import { parseLocation, placeWord } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { type Place, PlacePage } from "./place-page.tsx";

const PER_PAGE = 50;

const bound = z.coerce.number().int().min(0).optional().catch(undefined);
const querySchema = z.object({ from: bound, until: bound });

const COLUMNS: Column<z.infer<typeof logResultSchema>["entries"][number]>[] = [
  { title: "Revision", cell: ({ revision }) => <RevisionLink revision={revision} /> },
  { title: "Message", kinds: ["main"], cell: ({ message }) => <span class="message clamped">{message.trim()}</span> },
  { title: "Author", cell: ({ author }) => authorName(author) },
  { title: "When", kinds: ["minor"], cell: ({ date }) => <When time={date} /> },
];

export function LogPage(): VNode {
  return <PlacePage tab="History">{(place) => <Log place={place} />}</PlacePage>;
}

function Log({ place }: { place: Place }): VNode {
  const { query, urlWith } = useQuery(querySchema);
  const location = parseLocation(place.info.location);
  const { from = 0, until = location.revision } = query;
  const line = `log --limit ${PER_PAGE + 1} --revision ${until}:${from} ${placeWord(location)}`;
  const load = useView(logResultSchema, useWorkspace().project, line);
  return (
    <Loaded from={load}>
      {({ entries }) => (
        <>
          <Table
            label="History"
            columns={COLUMNS}
            rows={entries.slice(0, PER_PAGE)}
            keyOf={({ revision }) => revision}
            empty="Nothing changed here in these revisions."
          />
          <div class="actions">
            {(query.until ?? query.from) !== undefined && (
              <a class="button" href={urlWith({ from: "", until: "" })}>
                Newest
              </a>
            )}
            {entries[PER_PAGE] && (
              <a class="button" href={urlWith({ until: entries[PER_PAGE].revision })}>
                Older
              </a>
            )}
          </div>
        </>
      )}
    </Loaded>
  );
}
