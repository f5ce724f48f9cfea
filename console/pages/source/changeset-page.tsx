import type { VNode } from "preact";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { authorName } from "../../../src/document/byline.ts";
import { logResultSchema } from "../../../src/results/browsing.ts";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { When } from "../../controls/when.tsx";
import { DiffBrowser } from "../../diff/diff-browser.tsx";
import { commonFolder, pairsOfChangeset } from "../../diff/file-pairs.ts";
import { useView } from "../../edge/use-load.ts";
import { sourceUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { placeWord } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

const querySchema = z.object({ revision: z.string().default("HEAD") });

export function ChangesetPage(): VNode {
  const { project } = useWorkspace();
  const typed = useQuery(querySchema).query.revision;
  const line = `log --verbose --revision ${quoteWord(typed)} ${quoteWord(`fcm:${project}`)}`;
  const load = useView(logResultSchema, project, line);
  const entry = load.value?.entries[0];
  if (!entry) {
    return (
      <Page title={`Changeset ${typed}`} wide>
        <Loaded from={load}>{() => <p class="card empty">That revision changed nothing in fcm:{project}.</p>}</Loaded>
      </Page>
    );
  }

  const { revision, author, date, message, changes = [] } = entry;
  const folder = commonFolder(changes.map(({ path }) => path));
  const here = placeWord({ path: folder, revision });
  const lines = [
    `diff --change ${revision} ${here}`,
    `merge --custom --revision ${revision} ${here}`,
    `merge --reverse --revision ${revision} --into ${placeWord({ path: folder })}`,
    `branch-create NAME ${here}`,
  ];
  return (
    <Page
      title={`Changeset r${revision}`}
      lead={
        <>
          {authorName(author)} · <When time={date} /> · in <a href={sourceUrl(project, folder, revision)}>{folder}</a>
        </>
      }
      actions={<RunHere lines={lines} />}
      wide
    >
      <p class="card card-body message">{message.trim() || "It has no log message."}</p>
      <DiffBrowser pairs={pairsOfChangeset(revision, changes)} />
    </Page>
  );
}
