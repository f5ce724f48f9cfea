import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { useLocation } from "preact-iso/router";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { withQuery } from "../../../src/document/console-path.ts";
import { diffResultSchema } from "../../../src/results/browsing.ts";
import { TextField } from "../../controls/fields.tsx";
import { Loaded } from "../../controls/loaded.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { DiffBrowser } from "../../diff/diff-browser.tsx";
import { pairsOfDiff } from "../../diff/file-pairs.ts";
import { useView } from "../../edge/use-load.ts";
import { sourceUrl } from "../../workspace/links.ts";
import { Page } from "../../workspace/page.tsx";
import { parseLocation, placeWord, shortBranchName } from "../../workspace/places.ts";
import { useQuery } from "../../workspace/use-query.ts";
import { useWorkspace } from "../../workspace/workspace.tsx";

const text = z.string().default("");
const querySchema = z.object({ branch: z.string().optional(), path: text, range: text, old: text, new: text });

/** Two places compared, or two revisions of one place, or what a branch would bring to its parent. */
export function DiffPage(): VNode {
  const { query } = useQuery(querySchema);
  const line = lineFor(query);
  if (line !== undefined) return <Comparison line={line} />;
  return (
    <Page title="Compare" lead="Any two files, folders, branches or tags, each at any revision." wide>
      <CompareForm key={`${query.old} ${query.new}`} old={query.old} new={query.new} />
    </Page>
  );
}

function lineFor({ branch, path, range, ...sides }: z.infer<typeof querySchema>): string | undefined {
  if (branch !== undefined) return `branch-diff ${placeWord({ path: branch })}`;
  if (path && range) return `diff --revision ${quoteWord(range)} ${quoteWord(path)}`;
  return sides.old && sides.new ? `diff --old ${quoteWord(sides.old)} --new ${quoteWord(sides.new)}` : undefined;
}

function Comparison({ line }: { line: string }): VNode {
  const { branch, ...typed } = useQuery(querySchema).query;
  const load = useView(diffResultSchema, useWorkspace().project, `${line} --summarize`);
  const pairs = useMemo(() => (load.value ? pairsOfDiff(load.value, branch !== undefined) : []), [load.value]);
  const [old, updated] = [typed.old || (load.value?.base ?? ""), typed.new || (load.value?.head ?? "")];
  return (
    <Page
      title={branch === undefined ? "Diff" : `Changes on ${shortBranchName(branch)}`}
      lead={
        load.value && (
          <>
            From <Side location={load.value.base} /> to <Side location={load.value.head} />
          </>
        )
      }
      actions={<RunHere lines={[line, `${line} --summarize`, `${line} --extensions "-w"`]} />}
      wide
    >
      {branch === undefined && <CompareForm key={`${old} ${updated}`} old={old} new={updated} />}
      <Loaded from={load} doing="Comparing the two sides">
        {() => <DiffBrowser pairs={pairs} />}
      </Loaded>
    </Page>
  );
}

function Side({ location }: { location: string }): VNode {
  const { path, revision } = parseLocation(location);
  return <a href={sourceUrl(useWorkspace().project, path, revision)}>{location}</a>;
}

type Sides = Record<"old" | "new", string>;

/** Names two places, in any way that a command could. */
function CompareForm(initial: Sides): VNode {
  const { project } = useWorkspace();
  const { route } = useLocation();
  const [sides, setSides] = useState(initial);
  const urlOf = (old: string, updated: string): string =>
    withQuery(pagePaths.diff, { project, old: old.trim(), new: updated.trim() });

  function compare(event: SubmitEvent): void {
    event.preventDefault();
    route(urlOf(sides.old, sides.new));
  }
  const bind = (side: keyof Sides): { value: string; onChange(value: string): void } => ({
    value: sides[side],
    onChange: (value) => setSides({ ...sides, [side]: value }),
  });
  return (
    <form class="filters compare" aria-label="Places to compare" onSubmit={compare}>
      <TextField label="From" placeholder="trunk@120" required {...bind("old")} />
      <TextField
        label="To"
        placeholder="A branch, a tag or a path, with @REVISION if you like"
        required
        {...bind("new")}
      />
      <button type="submit" class="primary">
        Compare
      </button>
      <a class="button" href={urlOf(sides.new, sides.old)}>
        Swap
      </a>
    </form>
  );
}
