import type { VNode } from "preact";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { authorName } from "../../../src/document/wording.ts";
import { logResultSchema } from "../../../src/results/browsing.ts";
import { When } from "../../controls/labels.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { DiffBrowser } from "../../diff/diff-browser.tsx";
import { commonFolder, nameOfLikeliest, pairsOfChangeset } from "../../diff/file-pairs.ts";
import { useView } from "../../edge/use-load.ts";
import { sourceUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { placeWord } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useCurrentBranch, useWorkspace } from "../../workspace/workspace.tsx";

const querySchema = z.object({ revision: z.string().default("HEAD"), path: z.string().optional() });

export function ChangesetPage(): VNode {
  const { project } = useWorkspace();
  const { into } = useCurrentBranch();
  const { revision: typed, path } = useQuery(querySchema).query;
  const line = `log --verbose --revision ${quoteWord(typed)} ${quoteWord(`fcm:${project}`)}`;
  const load = useView(logResultSchema, project, line);
  const entry = load.value?.entries[0];
  const neighbours = (
    <nav key="neighbours" class="joined" aria-label="Changesets">
      <Neighbour label="← Previous" typed={typed} towards="0" own={entry?.revision} known={load.value !== undefined} />
      <Neighbour label="Next →" typed={typed} towards="HEAD" own={entry?.revision} known={load.value !== undefined} />
    </nav>
  );
  if (!entry) {
    return (
      <Page title={`Changeset ${typed}`} actions={[neighbours]} wide>
        <Loaded from={load} doing="Reading the changeset">
          {() => <p class="card empty">That revision changed nothing in fcm:{project}.</p>}
        </Loaded>
      </Page>
    );
  }

  const { revision, author, date, message, changes = [] } = entry;
  const folder = commonFolder(changes.map((change) => change.path));
  const pairs = pairsOfChangeset(revision, changes);
  const here = placeWord({ path: folder, revision });
  const lines = [
    `diff --change ${revision} ${here}`,
    `merge --custom --revision ${revision} ${here}${into}`,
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
      actions={[neighbours, <RunHere key="run" lines={lines} />]}
      wide
    >
      <p class="card card-body message">{message.trim() || "It has no log message."}</p>
      <DiffBrowser pairs={pairs} first={path && nameOfLikeliest(pairs, path)} />
    </Page>
  );
}

interface NeighbourProps {
  label: string;
  typed: string;
  towards: "0" | "HEAD";
  /** The revision on show, unless it changed nothing in this project. */
  own: number | undefined;
  /** Whether `own` has been read yet. */
  known: boolean;
}

/** The project's nearest changeset in one direction. It keeps the focus while it looks, so Enter steps on and on. */
function Neighbour({ label, typed, towards, own, known }: NeighbourProps): VNode {
  const { project } = useWorkspace();
  const line = `log --limit 2 --revision ${quoteWord(`${typed}:${towards}`)} ${quoteWord(`fcm:${project}`)}`;
  const entries = useView(logResultSchema, project, line).value?.entries;
  const revision = known ? entries?.find((entry) => entry.revision !== own)?.revision : undefined;
  const href = revision === undefined ? undefined : withQuery(pagePaths.changeset, { project, revision });
  return (
    // biome-ignore lint/a11y/noRedundantRoles: with no address it has no role of its own.
    <a class="button" role="link" tabIndex={0} href={href} aria-disabled={href === undefined}>
      {label}
    </a>
  );
}
