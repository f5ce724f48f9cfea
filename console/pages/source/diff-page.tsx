import type { VNode } from "preact";
import { z } from "zod";
import { quoteWord } from "../../../src/commands/words.ts";
import { diffResultSchema } from "../../../src/results/browsing.ts";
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

const querySchema = z.object({
  branch: z.string().optional(),
  old: z.string().default(""),
  new: z.string().default(""),
});

/** Two places compared, or what a branch would bring to its parent. */
export function DiffPage(): VNode {
  const { branch, ...sides } = useQuery(querySchema).query;
  const line =
    branch === undefined
      ? `diff --old ${quoteWord(sides.old)} --new ${quoteWord(sides.new)}`
      : `branch-diff ${placeWord({ path: branch })}`;
  const load = useView(diffResultSchema, useWorkspace().project, `${line} --summarize`);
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
      <Loaded from={load}>{(diff) => <DiffBrowser pairs={pairsOfDiff(diff)} />}</Loaded>
    </Page>
  );
}

function Side({ location }: { location: string }): VNode {
  const { path, revision } = parseLocation(location);
  return <a href={sourceUrl(useWorkspace().project, path, revision)}>{location}</a>;
}
