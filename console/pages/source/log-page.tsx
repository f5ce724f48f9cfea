import type { VNode } from "preact";
import { z } from "zod";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { authorName } from "../../../src/document/wording.ts";
import { type CommitSummary, logResultSchema } from "../../../src/results/browsing.ts";
import { RevisionLink, When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { type Column, Table } from "../../controls/table.tsx";
import { useView } from "../../edge/use-load.ts";
import { parseLocation, placeWord } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";
import { type Place, PlacePage } from "./place-page.tsx";

const PER_PAGE = 50;

const bound = z.coerce.number().int().min(0).optional().catch(undefined);
const querySchema = z.object({ from: bound, until: bound, old: bound, new: bound });

const COLUMNS: Column<CommitSummary>[] = [
  { title: "Revision", cell: ({ revision }) => <RevisionLink revision={revision} /> },
  { title: "Message", kinds: ["main"], cell: ({ message }) => <span class="message clamped">{message.trim()}</span> },
  { title: "Author", cell: ({ author }) => authorName(author) },
  { title: "When", kinds: ["minor"], cell: ({ date }) => <When time={date} /> },
];

export function LogPage(): VNode {
  return <PlacePage tab="History">{(place) => <Log place={place} />}</PlacePage>;
}

function Log({ place }: { place: Place }): VNode {
  const { project } = useWorkspace();
  const { query, urlWith, update } = useQuery(querySchema);
  const location = parseLocation(place.info.location);
  const { from = 0, until = location.revision } = query;
  const line = `log --limit ${PER_PAGE + 1} --revision ${until}:${from} ${placeWord(location)}`;
  const load = useView(logResultSchema, project, line);
  const [newest, before] = load.value?.entries ?? [];
  const chosen = { old: query.old ?? before?.revision, new: query.new ?? newest?.revision };
  const comparable = chosen.old !== undefined && chosen.new !== undefined;
  const range = `${chosen.old}:${chosen.new}`;

  const chooser = (title: string, side: keyof typeof chosen): Column<CommitSummary> => ({
    title,
    kinds: ["choice", "minor"],
    cell: ({ revision }) => (
      <input
        type="radio"
        name={side}
        aria-label={`${title} r${revision}`}
        checked={chosen[side] === revision}
        onChange={() => update({ ...chosen, [side]: revision })}
      />
    ),
  });
  return (
    <Loaded from={load} doing="Reading the log">
      {({ entries }) => (
        <>
          {comparable && (
            <div class="actions minor">
              <a class="button" href={withQuery(pagePaths.diff, { project, path: place.info.location, range })}>
                Compare r{chosen.old} with r{chosen.new}
              </a>
            </div>
          )}
          <Table
            label="History"
            columns={comparable ? [chooser("From", "old"), chooser("To", "new"), ...COLUMNS] : COLUMNS}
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
