import type { VNode } from "preact";
import { useRoute } from "preact-iso/router";
import { quoteWord } from "../../../src/commands/words.ts";
import { pagePaths } from "../../../src/console/page-paths.ts";
import { Loaded } from "../../controls/loaded.tsx";
import { Reply } from "../../controls/reply.tsx";
import { RunHere } from "../../controls/run-here.tsx";
import { view } from "../../edge/jobs.ts";
import { useLoad } from "../../edge/use-load.ts";
import { Page } from "../../workspace/page.tsx";

/** What a pending change would commit. */
export function PendingPage(): VNode {
  const { id = "" } = useRoute().params;
  const named = `--id ${quoteWord(id)}`;
  const load = useLoad(id, (signal) => view({ line: `diff ${named}` }, signal));
  return (
    <Page
      title={`Pending change ${id}`}
      actions={<RunHere lines={[`diff ${named} --summarize`, `review ${named}`, `approve ${named}`]} />}
      wide
    >
      <Loaded from={load}>
        {({ document }) => (
          <section class="card" aria-label="Diff">
            <div class="card-body">
              <Reply document={document} />
            </div>
          </section>
        )}
      </Loaded>
      {load.problem && <a href={pagePaths.commands}>See the changes that are pending now</a>}
    </Page>
  );
}
